"""A growth law that a user gives as a Python function."""
