"""Builds pymoo's NSGA-II and GA, and prepares a user's own algorithm for an island."""
