"""A file for each published solution or law: plain arithmetic, for floats, arrays and lanes alike."""
