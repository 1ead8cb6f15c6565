"""The published crack-growth tests, recomputed."""
