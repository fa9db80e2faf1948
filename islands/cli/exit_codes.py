"""The exit codes of the commands, other than 0."""

from islands.runs import signals

FAILURE = 1  # The work or the storage failed, or a cell of a sweep did.
BAD_INPUT = 2
NOTHING_FEASIBLE = 3
INTERRUPTED = signals.INTERRUPTED
