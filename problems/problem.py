"""A problem: the model, and the names that turn its numbers back into the user's words."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from problems.jit.arrays import Flags2, Ints
from problems.model import Model


class Objective(NamedTuple):
    """An objective's name and direction. Every solution lies between `ideal` and `worst`.

    Both bounds have the sign that the user sees, whether the objective is maximised or not.
    """

    name: str
    maximise: bool
    ideal: float
    worst: float
    anchored: bool  # the compromise distance always uses these bounds, never a front's extremes


class Inputs(NamedTuple):
    """The files that a problem was built from, kept so that it can be built again anywhere."""

    files: dict[str, bytes]  # the content, under generated names that are safe on any system
    origins: dict[str, str]  # the absolute path of each file that was read from disk


@dataclass(frozen=True, eq=False)
class Problem:
    """Who is to be put into which teams, and what makes those teams good.

    Make one with `load` or `build`, which raise `InputError` for bad input. It is read-only.

    Attributes
    ----------
    name : str
        The problem's name in reports and in MLflow.
    model : Model
        The arrays that the search works on.
    ids : tuple of str
        Everyone's id, in the order of `people`.
    people : pandas.DataFrame
        The people's columns, without the ids and those that say whom they like or dislike.
    eligible : numpy.ndarray
        For each person in the model, their position in `ids`. Those who may fill no seat are not
        in the model, and someone who may be in several teams is in it once for each.
    team_names : tuple of str
        Each team's name, round after round.
    seat_roles : tuple of str
        Each seat's role, team by team, or "" for a seat with no role.
    objectives : tuple of Objective
        Each objective's `name`, whether to `maximise` it, and its bounds `ideal` and `worst`.
    term_labels : tuple of str
        A label for each term of the model. A rule's label says what it asks for.
    notes : tuple of str
        What was skipped or assumed in the data, such as blank cells and repeated answers.
    unreachable : numpy.ndarray or None
        For each pair of the distinct people in the model, whether no path in the network joins
        them. None if there is no such pair.
    inputs : Inputs
        The files that the problem was built from.
    earlier : numpy.ndarray or None
        In a replan, the earlier team of each person in the model, or -1 if they had none or it no
        longer exists. None in any other problem.
    rounds : int or None
        The number of rounds, if the problem gives one.
    priorities : tuple of int or None
        Each objective's `priority`, or None if it has none.
    settled : tuple of int
        The positions of the objectives whose `at_most` or `at_least` leaves them one value. By
        default they are not searched.
    term_entries : tuple of int
        For each term of an objective, the position of the `[[objective]]` that it comes from.

    Examples
    --------
    >>> import pandas as pd
    >>> import islands
    >>> people = pd.DataFrame({"id": ["Ann", "Bo", "Cy", "Di"], "age": [21, 34, 25, 30]})
    >>> problem = islands.build({
    ...     "people": {"file": people},
    ...     "teams": {"size": 2},
    ...     "objective": [{"name": "ages", "kind": "balance", "column": "age"}],
    ... })
    >>> [(objective.name, objective.maximise) for objective in problem.objectives]
    [('ages', False)]
    """

    name: str
    model: Model = field(repr=False)
    ids: tuple[str, ...] = field(repr=False)
    people: pd.DataFrame = field(repr=False)
    eligible: Ints = field(repr=False)
    team_names: tuple[str, ...] = field(repr=False)
    seat_roles: tuple[str, ...] = field(repr=False)
    objectives: tuple[Objective, ...]
    term_labels: tuple[str, ...] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    unreachable: Flags2 | None = field(repr=False)
    inputs: Inputs = field(repr=False)
    earlier: Ints | None = field(default=None, repr=False)
    rounds: int | None = field(default=None, repr=False)
    priorities: tuple[int | None, ...] = field(default=(), repr=False)
    settled: tuple[int, ...] = field(default=(), repr=False)
    term_entries: tuple[int, ...] = field(default=(), repr=False)

    @property
    def team_rounds(self) -> tuple[int, ...]:
        """Each team's round, from 1. It is empty unless the problem gives `rounds`."""
        teams = len(self.team_names) // self.model.rounds
        return tuple(1 + team // teams for team in range(teams * (self.rounds or 0)))


def team_label(problem: Problem, team: int) -> str:
    """A team's name for a sentence, with its round if there are several."""
    name, rounds = problem.team_names[team], problem.model.rounds
    number = 1 + team // (len(problem.team_names) // rounds)
    return f"{name} of round {number}" if rounds > 1 else name
