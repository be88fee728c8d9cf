"""The steps of seizure detection, which pipeline.py puts in order."""
