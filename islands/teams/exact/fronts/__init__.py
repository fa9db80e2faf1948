"""Proofs for the front of two objectives."""
