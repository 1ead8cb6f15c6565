"""The two steppers, `lanes` and `rows`, and what they share. docs/architecture.md follows a sample through each."""
