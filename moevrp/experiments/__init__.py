"""Comparisons of algorithms and sweeps of parameters, with their statistics and tables."""
