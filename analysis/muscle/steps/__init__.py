"""The steps of the muscle method. `pipeline.py` gives their order."""
