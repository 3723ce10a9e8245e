"""Large neighbourhood search: ruin and recreate under one weighting of the measures."""
