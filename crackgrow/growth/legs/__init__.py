"""A life in legs, between which cracks appear or change their kind."""
