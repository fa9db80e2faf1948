"""Reads the teams that a search is to begin from."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from problems.assignments.reading import Seated, read_assignment
from problems.model import NOBODY
from problems.problem import Problem
from problems.tables import Upload
from problems.tables.text_matching import category

MOST_FAULTS_SHOWN = 3


class Start(NamedTuple):
    """Teams to begin from. A run stores both fields."""

    seats: list[int]  # the holder of each seat; a whole solution, unless there are faults
    faults: list[str]  # the sizes, quotas and pools that the given teams break

    def notes(self) -> tuple[str, ...]:
        """What the user should know about how the teams were taken."""
        if not self.faults:
            return ()
        shown, rest = self.faults[:MOST_FAULTS_SHOWN], self.faults[MOST_FAULTS_SHOWN:]
        return (
            "The teams to start from do not fit the problem, so the search begins with as much of "
            f"them as does. {' '.join(shown)}" + f" And {len(rest)} more." * bool(rest),
        )


def read_start(problem: Problem, source: Path | pd.DataFrame | Upload) -> Start:
    """Read teams as `score` does. Of those that do not fit, keep whoever has a seat."""
    given = read_assignment(problem, source)
    if not given.faults:
        return Start(given.solution.tolist(), [])
    return Start(_seats_that_fit(problem, given.rounds), list(given.faults))


def _seats_that_fit(problem: Problem, rounds: list[Seated]) -> list[int]:
    model = problem.model
    seats = [NOBODY] * len(model.seat_team)
    people, teams = model.people // len(rounds), len(model.min_size) // len(rounds)
    for number, members_of in enumerate(rounds):
        unused: dict[int, list[int]] = {}
        for copy in range(number * people, (number + 1) * people):
            unused.setdefault(int(problem.eligible[copy]), []).append(copy)
        for team, members in enumerate(members_of[:teams], number * teams):
            own = np.arange(model.first_seat[team], model.first_seat[team + 1])
            for person, role in sorted(members, key=lambda member: not member.role):
                if not (copies := unused.get(person)):
                    continue
                allowed = own[model.in_pool[model.seat_pool[own], copies[-1]]]
                free = [seat for seat in allowed if seats[seat] == NOBODY]
                in_role = [at for at in free if category(problem.seat_roles[at]) == category(role)]
                if free:
                    seats[(in_role or free)[0]] = copies.pop()
    return seats
