"""What the papers' annealing and tabu search share: a plan as a string, its moves, a sweep."""
