"""Scoring teams that anyone made."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from islands.teams.explaining import describe
from problems import limits
from problems.assignments.reading import read_assignment
from problems.errors import InputError
from problems.problem import Problem
from problems.tables import Upload
from tracking.storage.folder import RunFolder, local_path, shown


@dataclass(frozen=True, eq=False)
class Score:
    """How good an assignment is."""

    objectives: dict[str, float]
    violation: float  # of the rules, plus 1 for each broken size, quota or pool
    broken: tuple[str, ...]  # a sentence for each
    notes: tuple[str, ...]
    teams: pd.DataFrame = field(repr=False)  # `team`, `size`, and what it adds to each objective

    @property
    def feasible(self) -> bool:
        return self.violation == 0


def score(problem: Problem, teams: pd.DataFrame | Path | str) -> Score:
    """Score a table with the columns team and person, and perhaps role. A string may be a URI."""
    source = (local_path(teams) or download(teams)) if isinstance(teams, str) else teams
    seated, solution, faults = read_assignment(problem, source)
    values, staffing, _, broken_rules = describe(seated, solution[None], np.float64)
    assert staffing
    holders = np.split(staffing.holders[0], seated.model.first_seat[1:-1])
    sizes = [len(np.unique(seats[seats >= 0])) for seats in holders]
    table = pd.DataFrame(staffing.team_scores[0], columns=list(staffing.score_names))
    table = table.rename(columns={name: f"{name} (objective)" for name in ("team", "size")})
    rules = staffing.remarks[0][: broken_rules[0]]
    return Score(
        objectives={each.name: float(values[0, n]) for n, each in enumerate(seated.objectives)},
        violation=float(values[0, -1]) + len(faults),
        broken=(*faults, *rules),
        notes=(*problem.notes, *staffing.remarks[0][len(rules) :]),
        teams=pd.concat(
            [pd.DataFrame({"team": staffing.team_names, "size": sizes}), table], axis=1
        ),
    )


def download(uri: str) -> Upload:
    """Read the file at a URI. One that is missing or too large is an `InputError`."""
    folder, name = RunFolder.holding(uri)
    if not name or (size := folder.size(name)) is None:
        raise InputError("there is no such file.", shown(uri))
    limits.check_file_size(size, shown(uri))
    return Upload(name, folder.read(name))
