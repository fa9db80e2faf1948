"""Measuring the product beside its peers. Run from a checkout; README.md lists the commands."""
