"""The pymoo Problem, and one short module per model."""
