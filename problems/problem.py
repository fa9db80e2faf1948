"""A problem: the model, and the names that turn its numbers back into the user's words."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from problems.jit.arrays import Flags2, Ints
from problems.model import Model


class Objective(NamedTuple):
    """One objective. `ideal` and `worst` have its natural sign and bound every solution."""

    name: str
    maximise: bool
    ideal: float
    worst: float
    anchored: bool  # the compromise distance always uses these bounds, never a front's extremes


class Inputs(NamedTuple):
    """All that a problem was built from, so that it can be built again anywhere."""

    files: dict[str, bytes]  # by a plain file name of our choosing
    origins: dict[str, str]  # for those that were read from disk, the absolute path


@dataclass(frozen=True, eq=False)
class Problem:
    """Who is to be put into which teams, and what makes those teams good."""

    name: str
    model: Model = field(repr=False)
    ids: tuple[str, ...] = field(repr=False)  # of everyone, in the order of `people`
    people: pd.DataFrame = field(repr=False)  # the columns that may be shown; see `Roster.shown`
    eligible: Ints = field(repr=False)  # for each person in the model, their position in `ids`
    team_names: tuple[str, ...] = field(repr=False)
    seat_roles: tuple[str, ...] = field(repr=False)  # "" for a seat with no role
    objectives: tuple[Objective, ...]
    term_labels: tuple[str, ...] = field(repr=False)  # by term; a rule's says what it asks for
    notes: tuple[str, ...] = field(repr=False)  # what the user should know: blanks, repeats, ...
    unreachable: Flags2 | None = field(repr=False)  # pairs in the model with no path, if any
    inputs: Inputs = field(repr=False)
    earlier: Ints | None = field(default=None, repr=False)  # see `loading.earlier_teams`
