"""Closed-form fatigue and fracture procedures on NumPy and SciPy."""
