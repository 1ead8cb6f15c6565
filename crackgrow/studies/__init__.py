"""Runs a case: which samples, where they are computed, and what is asked of them."""
