"""How numbers, units and pictures look, wherever they are shown."""
