"""A case beside tested lives and S-N classes: its own S-N curve, and its inputs fitted to either."""
