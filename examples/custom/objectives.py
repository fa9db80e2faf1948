"""Two objectives that team-islands does not have. Each gives the value of one team."""

import numpy as np


def efficiency(members, data, pairs):
    """A team's efficiency in the multiple team formation problem: (1 + sum of s / size^2) / 2.

    `pairs` has 0 on its diagonal, so everyone's opinion of themselves, which is 1, is added here.
    """
    size = len(members)
    opinions = pairs[np.ix_(members, members)].sum() + size
    return (1 + opinions / size**2) / 2


def second_lowest(members, data):
    """The mark of the second weakest member."""
    return np.sort(data[members, 0])[1]
