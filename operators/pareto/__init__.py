"""Fronts: non-dominated sorting, crowding distance, the archive and thinning."""
