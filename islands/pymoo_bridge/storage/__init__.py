"""Holds a pymoo problem as files, for the run folder and for the workers."""
