"""The reference path. It shares the formulas with the kernels, and nothing of how they are stepped."""
