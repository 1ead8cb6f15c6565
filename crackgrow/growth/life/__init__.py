"""A life from its first cycle to its stop, in segments between which cracks appear or change their kind."""
