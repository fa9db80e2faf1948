"""Improving one solution move by move: annealing and Pareto local search."""
