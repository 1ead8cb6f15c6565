"""A crack-growth case to packed arrays, through the kernel or the reference, to a batch of results."""
