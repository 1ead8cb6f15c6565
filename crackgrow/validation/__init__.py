"""Recomputes published tables."""
