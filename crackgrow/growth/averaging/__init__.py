"""Reduces a load once, so that the cost of a life does not depend on how many levels it has."""
