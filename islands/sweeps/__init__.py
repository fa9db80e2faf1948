"""Sweeps: every combination of some settings, over problems and seeds, and what they show."""
