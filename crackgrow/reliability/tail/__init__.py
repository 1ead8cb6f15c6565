"""Samples of rare failures, found in the space of independent standard normal scores."""
