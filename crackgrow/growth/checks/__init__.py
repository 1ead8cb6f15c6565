"""Crack growth and K, against tests and against outside calculations."""
