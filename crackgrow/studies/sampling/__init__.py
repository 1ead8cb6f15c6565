"""Which samples a run has."""
