"""Each procedure as an analysis of a case: `evaluate(case, values, options)`."""
