"""What a user's `on_epoch` is shown, and how its answer is read."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from islands.engine.archipelago import Archipelago
from islands.result import Result
from islands.runs.outcome import outcome_of
from problems.errors import InputError


class Progress:
    """How far a search has come after an epoch. `solve` and `resume` give one to `on_epoch`.

    It never changes, so it may be kept. `front` and `teams` are worked out only if they are read.

    Attributes
    ----------
    epoch : int
        The epoch that has just ended, from 1. A resumed run counts on.
    seconds : float
        Seconds of search so far, without start-up.
    evaluations : int
        Evaluations and scored moves so far, as the budget `evaluations` counts them.
    hypervolume : float
        That of the front so far, as in the history.
    front_size : int
        How many non-dominated solutions have been found.
    feasible : bool
        Whether they keep every rule.
    best : dict of str to float
        The best value so far of each objective that is searched.
    front : pandas.DataFrame
        What `Result.front` would be if the run stopped now.
    teams : pandas.DataFrame
        What `Result.teams` would be if the run stopped now.

    Examples
    --------
    >>> import islands
    >>> seen = []
    >>> result = islands.solve(
    ...     "zdt1", epochs=2, migration_interval=2, population=8, backend="inline", mlflow=False,
    ...     on_epoch=seen.append,
    ... )
    >>> [progress.epoch for progress in seen], seen[-1].front.equals(result.front)
    ([1, 2], True)
    """

    def __init__(self, archipelago: Archipelago) -> None:
        row = archipelago.history_rows(since=len(archipelago.history) - 1, most=1)[0]
        self.epoch, self.seconds = archipelago.epochs, archipelago.seconds
        self.evaluations = int(archipelago.used()["evaluations"])
        self.hypervolume: float = row["overall.hypervolume"]
        self.front_size: int = row["overall.front_size"]
        self.feasible = bool(self.front_size and row["overall.violation"] == 0)
        self.best: dict[str, float] = {
            name.removeprefix("overall.best."): value
            for name, value in row.items()
            if name.startswith("overall.best.")
        }
        # Without the islands and the history, which would be much to keep for every epoch.
        self._state = Archipelago(archipelago.adapter, [], front=archipelago.front)

    def __repr__(self) -> str:
        return (
            f"<Progress after epoch {self.epoch}: {self.seconds:.1f} s, "
            f"front of {self.front_size}, hypervolume {self.hypervolume:.6g}>"
        )

    @property
    def front(self) -> pd.DataFrame:
        """A row for each non-dominated solution so far."""
        return self._result.front

    @property
    def teams(self) -> pd.DataFrame:
        """The teams of the solution that would be recommended now."""
        return self._result.teams

    @cached_property
    def _result(self) -> Result:
        return Result(outcome_of(self._state), None)


EpochHook = Callable[[Progress], object]


def check_hook(on_epoch: object) -> None:
    """Refuse what cannot be called, before anything has started."""
    if on_epoch is not None and not callable(on_epoch):
        raise InputError(f"on_epoch must be a function, not {on_epoch!r}.")


def asks_to_stop(on_epoch: EpochHook, archipelago: Archipelago) -> bool:
    """Call the hook. Only True stops a run, since a lambda returns whatever it has last called."""
    answer = on_epoch(Progress(archipelago))
    return isinstance(answer, bool | np.bool_) and bool(answer)
