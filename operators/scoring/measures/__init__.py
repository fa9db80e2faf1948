"""How each kind of term measures a team, and how that measure changes with a move.

A `measure_*` function works from the members and leaves a summary in the term's `Tally`. An
`*_after` function uses that summary to give the measure after one person leaves and one joins.
A `score_*` function does the same for a whole batch of moves, where that is much quicker.
"""
