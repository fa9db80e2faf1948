"""Reads users' files and turns them into one read-only model of arrays."""
