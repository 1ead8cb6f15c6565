"""What the procedures share."""
