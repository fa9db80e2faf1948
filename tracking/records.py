"""The plain records that a run hands over to be written, logged and shown."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tracking.word_records import FrontWords

# A row of the history: `epoch` (from 1), `island` (from 0), `algorithm`, `seconds` and
# `evaluations` and `moves` (so far), `hypervolume`, `front_size`, `violation`, `found` (points it
# added to the merged front in this epoch) and `best.NAME` for each objective searched. Of these,
# `hypervolume`, `front_size`, `violation` and `best.NAME` are the island's own, and each stands
# again for the merged front with the prefix `overall.`. `evaluations` and `moves` are the island's
# own too, and are summed for the run unless they also stand with that prefix.
HistoryRow = dict[str, Any]


@dataclass(frozen=True)
class Staffing:
    """Who sits where in each solution of a front."""

    ids: tuple[str, ...]
    people: pd.DataFrame  # a row for each id: the columns that may be shown
    team_names: tuple[str, ...]
    seat_team: NDArray[np.int32]
    seat_roles: tuple[str, ...]  # "" for a seat with no role
    holders: NDArray[np.int32]  # by solution and seat: a position in `ids`, or -1
    score_names: tuple[str, ...]
    team_scores: NDArray[np.float32]  # by solution, team and score; NaN where one does not apply
    remarks: tuple[tuple[str, ...], ...]  # by solution: broken rules, and what else to know
    # By team: teams with the same number differ in name only, so that swapping them moves nobody.
    # If empty, those are taken to be the teams with the same roles whose names differ in digits.
    team_kinds: tuple[int, ...] = ()
    team_rounds: tuple[int, ...] = ()  # by team: its round, from 1; empty if there are no rounds
    optional_teams: tuple[int, ...] = ()  # those that may have no members
    # By solution and the label of each rule that it breaks: the teams to blame, if any can be.
    at_fault: tuple[dict[str, tuple[int, ...]], ...] = ()

    def not_run(self, row: int) -> list[str]:
        """The names of the optional teams that have no members in this solution."""
        running = set(self.seat_team[self.holders[row] >= 0].tolist())
        return [
            self.team_names[team]
            + (f" of round {self.team_rounds[team]}" if self.team_rounds else "")
            for team in self.optional_teams
            if team not in running
        ]


@dataclass(frozen=True)
class Outcome:
    """Everything that a run found, from which its result files and its report are written."""

    name: str
    front: pd.DataFrame  # `solution` (from 1), each objective with its natural sign, `violation`
    maximise: dict[str, bool]  # by objective
    # By each objective that takes part in choosing: the compromise distance's weight, ideal, worst.
    weights: dict[str, float]
    ideal: dict[str, float]
    worst: dict[str, float]
    recommended: int  # a `solution` of `front`
    reason: str  # a sentence on why that one
    staffing: Staffing | None  # None for a pymoo problem, which has `variables`
    variables: pd.DataFrame | None  # `solution`, `x1`, `x2`, ...
    history: pd.DataFrame  # of `HistoryRow`
    notes: tuple[str, ...]
    summary: dict[str, Any]  # run.json, without `format`
    # By each objective that takes part in choosing, if they are ranked: its level, from 1.
    priorities: dict[str, int] = field(default_factory=dict)
    words: FrontWords | None = None  # None for a pymoo problem
    constraints: pd.DataFrame | None = None  # of a pymoo problem: `solution`, `g1`, ..., `h1`, ...
    outputs: pd.DataFrame | None = None  # of a pymoo problem: `solution`, and its extra outputs
