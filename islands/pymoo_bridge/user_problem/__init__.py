"""Finds, checks and packs the pymoo problem that a user gives."""
