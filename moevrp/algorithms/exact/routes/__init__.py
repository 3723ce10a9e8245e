"""The route formulation: enumerate the tours worth driving, then partition the customers."""
