"""The four classifiers, kept as plain arrays."""
