"""Scores teams that were made anywhere: by hand, by another tool or by a run."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from islands.teams.explaining import describe
from islands.words.front import WordedFront
from problems import limits
from problems.assignments.reading import read_assignment
from problems.errors import InputError
from problems.problem import Problem
from problems.tables import Upload
from tracking.storage.folder import RunFolder
from tracking.storage.locations import local_path, shown
from tracking.tables.words import explained
from tracking.word_records import Explanation


@dataclass(frozen=True, eq=False)
class Score:
    """How good some teams are, and what they break. `score` returns one.

    Attributes
    ----------
    objectives : dict of str to float
        The value of each objective, by name.
    violation : float
        How far the rules are broken, plus 1 for each broken size, quota or pool.
    broken : tuple of str
        A sentence for each broken rule, size, quota or pool.
    notes : tuple of str
        What else is worth knowing, such as blanks in the data.
    teams : pandas.DataFrame
        A row for each team: `team`, `size`, and what the team adds to each objective. With rounds,
        `round` comes first.
    feasible : bool
        Whether nothing is broken.

    Examples
    --------
    >>> import islands, pandas as pd
    >>> people = pd.DataFrame({"id": list("abcd"), "mark": [1, 2, 3, 4]})
    >>> problem = islands.build({
    ...     "people": {"file": people},
    ...     "teams": {"size": 2},
    ...     "objective": [{"kind": "balance", "column": "mark", "name": "fairness"}],
    ... })
    >>> uneven = pd.DataFrame({"person": list("abcd"), "team": [1, 1, 1, 2]})
    >>> score = islands.score(problem, uneven)
    >>> score.feasible, score.teams["size"].tolist()
    (False, [3, 1])
    """

    objectives: dict[str, float]
    violation: float
    broken: tuple[str, ...]
    notes: tuple[str, ...]
    teams: pd.DataFrame = field(repr=False)
    _words: WordedFront | None = field(default=None, repr=False)

    @property
    def feasible(self) -> bool:
        """Whether the teams keep every rule, size, quota and pool."""
        return self.violation == 0

    def explain(self) -> Explanation | None:
        """Put the teams into plain words.

        Returns
        -------
        dict or None
            As from `Result.explain`. None for a score that an earlier version pickled.

        Examples
        --------
        >>> import islands, pandas as pd
        >>> people = pd.DataFrame({"id": list("abcd"), "mark": [1, 2, 3, 4]})
        >>> problem = islands.build({
        ...     "people": {"file": people},
        ...     "teams": {"size": 2},
        ...     "objective": [{"kind": "balance", "column": "mark"}],
        ... })
        >>> teams = pd.DataFrame({"person": list("abcd"), "team": [1, 1, 2, 2]})
        >>> islands.score(problem, teams).explain()["goals"][0]["sentence"]
        'Team averages of “mark” run from 1.5 to 3.5.'
        """
        if not (words := self._words) or not (staffing := words.solutions.staffing):
            return None
        return explained(words.of(0), staffing, 0, words.names)


def score(problem: Problem, teams: pd.DataFrame | Path | str) -> Score:
    """Score given teams by a problem's objectives and rules, without searching.

    Teams that break a rule, size, quota or pool are scored too, and the result says what broke.

    Parameters
    ----------
    problem : Problem
        The problem, from `load` or `build`.
    teams : pandas.DataFrame, Path or str
        A table with the columns `team` and `person`, perhaps `role`, and `round` if there are
        several; or the path or URI of a file that holds one, such as a run's teams.csv.

    Returns
    -------
    Score
        The objectives, the violation, and each team's part in them.

    Raises
    ------
    InputError
        If the table cannot be read, lacks a column, or names someone who is not in the problem.

    Examples
    --------
    >>> import islands, pandas as pd
    >>> people = pd.DataFrame({"id": list("abcd"), "mark": [1, 2, 3, 4]})
    >>> problem = islands.build({
    ...     "people": {"file": people},
    ...     "teams": {"size": 2},
    ...     "objective": [{"kind": "balance", "column": "mark", "name": "fairness"}],
    ... })
    >>> teams = pd.DataFrame({"person": list("abcd"), "team": [1, 2, 2, 1]})
    >>> score = islands.score(problem, teams)
    >>> score.feasible, score.objectives
    (True, {'fairness': 0.0})
    """
    seated, solution, faults, _ = read_assignment(problem, teams_source(teams))
    described = describe(seated, solution[None], np.float64)
    values, staffing, broken_rules = described.values, described.staffing, described.broken_rules
    assert staffing
    holders = np.split(staffing.holders[0], seated.model.first_seat[1:-1])
    sizes = [len(np.unique(seats[seats >= 0])) for seats in holders]
    teams_and_sizes = pd.DataFrame({"team": staffing.team_names, "size": sizes})
    if staffing.team_rounds:
        teams_and_sizes.insert(0, "round", staffing.team_rounds)
    table = pd.DataFrame(staffing.team_scores[0], columns=list(staffing.score_names))
    table = table.rename(columns={name: f"{name} (objective)" for name in teams_and_sizes})
    # If one round has a team too many, the others are filled up with one that has no name.
    table = pd.concat([teams_and_sizes, table], axis=1)
    rules = staffing.remarks[0][: broken_rules[0]]
    return Score(
        objectives={each.name: float(values[0, n]) for n, each in enumerate(seated.objectives)},
        violation=float(values[0, -1]) + len(faults),
        broken=(*faults, *rules),
        notes=(*problem.notes, *staffing.remarks[0][len(rules) :]),
        teams=table[table["team"] != ""].reset_index(drop=True),
        _words=WordedFront(problem, described),
    )


def teams_source(teams: pd.DataFrame | Path | str) -> pd.DataFrame | Path | Upload:
    """Given teams, in a form that can be read: a file at a URI is fetched."""
    return (local_path(teams) or download(teams)) if isinstance(teams, str) else teams


def download(uri: str) -> Upload:
    """Read the file at a URI. One that is missing or too large is an `InputError`."""
    folder, name = RunFolder.holding(uri)
    if not name or (size := folder.size(name)) is None:
        raise InputError("there is no such file.", shown(uri))
    limits.check_file_size(size, shown(uri))
    return Upload(name, folder.read(name))
