"""Searching a team problem: what a worker does in an epoch, and what the driver makes of it."""
