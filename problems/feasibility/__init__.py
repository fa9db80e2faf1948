"""Refuses, before the search, rules that no teams could satisfy."""
