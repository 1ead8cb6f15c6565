"""What a user may ask for: the schema of a case and the limits of its numbers."""
