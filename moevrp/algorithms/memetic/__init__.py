"""What makes NSGA-II and MOEA/D memetic: children improved by the compiled search."""
