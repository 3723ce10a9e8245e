"""The heuristics that the papers used, and DEAP's, to compare against."""
