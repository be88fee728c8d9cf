import pytest

from analysis import ocular
from analysis.simulate.ocular import simulate_eyes


@pytest.fixture(scope="package")
def blinking():
    return simulate_eyes(task="blinks", duration=45, eog=False)


@pytest.fixture(scope="package")
def cleaning(blinking):
    return ocular.run(blinking)
