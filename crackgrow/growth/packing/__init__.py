"""A case and its samples as the kernels and the reference take them."""
