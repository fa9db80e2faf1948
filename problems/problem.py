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
        in the model.
    team_names : tuple of str
        Each team's name.
    seat_roles : tuple of str
        Each seat's role, team by team, or "" for a seat with no role.
    objectives : tuple of Objective
        Each objective's `name`, whether to `maximise` it, and its bounds `ideal` and `worst`.
    term_labels : tuple of str
        A label for each term of the model. A rule's label says what it asks for.
    notes : tuple of str
        What was skipped or assumed in the data, such as blank cells and repeated answers.
    unreachable : numpy.ndarray or None
        For each pair in the model, whether no path in the network joins them. None if there is
        no such pair.
    inputs : Inputs
        The files that the problem was built from.
    earlier : numpy.ndarray or None
        In a replan, the earlier team of each person in the model, or -1 if they had none or it no
        longer exists. None in any other problem.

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
