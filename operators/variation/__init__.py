"""Making offspring: sampling, crossover, mutation, belief spaces and ant trails."""
