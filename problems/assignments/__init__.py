"""Reads teams that someone has already made, so that they can be scored."""
