"""A run from its start to its saved results, and what can be done with a stored one."""
