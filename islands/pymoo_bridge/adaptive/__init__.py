"""The default algorithm for pymoo problems, `adaptive`, which works on whole arrays of rows.

search        One island's generation: select, choose operators and parents, evaluate, give credit.
roles         How the islands differ: in how much they keep, and in their region of the front.
selection     Ranks an island's population for mating, and chooses its survivors.
credit        Gives more of the offspring to the operators that have lately gained most.
numeric       The operators for real, integer, binary and choice variables.
permutations  The operators for orderings.
projection    Moves offspring onto the constraints, by a linear model of those.
space         The variables' bounds and kinds, and random solutions.
"""
