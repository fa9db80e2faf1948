"""Compiled search steps over the model."""
