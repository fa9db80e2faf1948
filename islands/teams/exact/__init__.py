"""Proofs that no better teams exist, and bounds on how much better they could be."""
