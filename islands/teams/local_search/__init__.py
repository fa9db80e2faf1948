"""Our addition to the published searches: annealing, Pareto local search and team crossover."""
