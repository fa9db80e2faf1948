"""How each kind of term measures a team, and how that measure changes with a move.

`problems/model/terms/` defines the kinds, in files of like names. Here a `measure_*` function
works from the members and leaves a summary in the term's `Tally`. An `*_after` function uses that
summary to give the measure after one person leaves and one joins; either may be `NOBODY`. A
`score_*` function writes the changes for a whole batch of moves to `moves.here` and `moves.there`,
where that is much quicker.
"""
