"""What is asked of samples: weighted samples, the samplers that make them, and a module for each question."""
