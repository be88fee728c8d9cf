"""Empirical mode decomposition, and its compiled kernels."""
