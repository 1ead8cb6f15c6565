"""How numbers and units look, wherever they are shown."""
