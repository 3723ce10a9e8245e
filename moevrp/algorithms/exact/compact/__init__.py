"""The compact MILPs of the five papers, assembled from shared blocks."""
