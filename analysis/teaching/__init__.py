"""Lessons that step through an algorithm, and the course that they make with the methods' own."""
