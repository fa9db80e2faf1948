"""Generators of synthetic problems of any size.

Each function writes tables and problem files into a folder and returns the problem files. The same
seed and options give the same files. A file that is there with other content is never replaced.
"""

from problems.generators.experts import SETTINGS, experts
from problems.generators.partitions import cohesion, grouping, roster
from problems.generators.squads import LAWS, squads

__all__ = ["LAWS", "SETTINGS", "cohesion", "experts", "grouping", "roster", "squads"]
