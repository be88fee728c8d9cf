import pytest

from analysis.simulate import Simulation
from analysis.simulate.microstates import simulate_study


@pytest.fixture(scope="session")
def study():
    return simulate_study(Simulation(n_subjects=2))
