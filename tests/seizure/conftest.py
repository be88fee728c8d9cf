import pytest

from analysis import seizure
from analysis.simulate import Simulation
from analysis.simulate.seizure import example, simulate_patient

SMALL = Simulation(n_channels=8, n_subjects=4)


@pytest.fixture(scope="session")
def trained():
    return seizure.run(example(SMALL), seizure.SeizureSettings(n_trees=30))


@pytest.fixture(scope="session")
def unseen():
    return simulate_patient(SMALL, subject=7)
