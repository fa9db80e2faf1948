"""Proofs with HiGHS, for objectives that are linear in who sits where."""
