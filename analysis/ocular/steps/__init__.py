"""The steps that pipeline.py puts together."""
