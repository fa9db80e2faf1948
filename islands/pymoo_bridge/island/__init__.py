"""Runs one island's epoch on a pymoo problem, in a worker."""
