"""Proofs for any objective that is a sum over teams, by a program with a column for each team."""
