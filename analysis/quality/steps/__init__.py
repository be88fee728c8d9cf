"""The steps of the quality check, one a file."""
