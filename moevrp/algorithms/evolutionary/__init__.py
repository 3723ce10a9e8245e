"""pymoo's algorithms on routing genomes: NSGA-II, MOEA/D, their operators, and stock ones."""
