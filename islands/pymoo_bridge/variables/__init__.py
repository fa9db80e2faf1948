"""Reads a pymoo problem's variables, and converts solutions to rows of numbers."""
