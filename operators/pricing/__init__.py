"""Pricing for column generation: finding the single teams that cost least at given prices."""
