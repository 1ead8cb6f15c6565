"""Questions that take samples beyond the population."""
