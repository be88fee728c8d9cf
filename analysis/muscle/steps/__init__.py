"""The steps of the muscle method, in the order in which `pipeline.py` takes them."""
