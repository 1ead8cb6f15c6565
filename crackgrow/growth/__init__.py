"""The main job, whole: from a crack-growth case, through the kernels or the reference, to a batch of results."""
