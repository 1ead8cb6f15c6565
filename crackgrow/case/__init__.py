"""How any case is described and evaluated: sections, numbers, variation and TOML. It knows no physics."""
