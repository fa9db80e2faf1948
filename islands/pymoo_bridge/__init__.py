"""Runs any pymoo problem on the islands, and offers any team problem to pymoo.

Each part imports only those that are listed after it.

adapter, planning  The problem and its settings, as the island model sees them.
user_problem/      Finds, checks and packs the problem that a user gives.
island/            Runs one island's epoch in a worker.
adaptive/          The default algorithm.
failures           Reports evaluations that gave NaN or infinity.
algorithms/        Builds NSGA-II and the GA, and prepares a user's own algorithm.
team_problem/      Presents a team problem as a pymoo problem.
storage/           Holds a problem as files, for the run folder and for the workers.
variables/         Reads a problem's variables, and converts solutions to rows of numbers.
duplicates         Eliminates duplicate solutions.

Opening a stored run does not import pymoo. `adapter` and all that it imports must keep it so.
"""
