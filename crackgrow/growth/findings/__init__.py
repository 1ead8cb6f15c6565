"""What a run found besides its lives: histories, flags, the flaw that governs and leak before break."""
