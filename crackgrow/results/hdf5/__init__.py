"""The results file. docs/file-format.md describes it."""
