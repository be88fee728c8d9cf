"""The steps of the microstate analysis, which `pipeline.py` puts in order."""
