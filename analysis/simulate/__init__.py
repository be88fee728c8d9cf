"""EEG with known truth. Each method's planted activity lives in a module of its own."""

from analysis.core.simulation import Simulation
from analysis.simulate.background import simulate_rest

__all__ = ["Simulation", "simulate_rest"]
