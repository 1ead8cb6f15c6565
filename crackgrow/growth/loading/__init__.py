"""A load as levels in time, and as stresses through the wall."""
