"""Multi-objective green vehicle routing."""
