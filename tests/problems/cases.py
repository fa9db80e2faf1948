"""Small drawn problems, and ways to score named teams, for the tests of loading."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

from problems.assignments.reading import read_assignment
from problems.errors import InputError
from problems.loading import build
from problems.model import NOBODY
from tests import plain

MIX = {"kind": "mix", "column": "gender"}


def roster(count=12, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "id": [f"p{number}" for number in range(count)],
            "gender": [("f", "m", "m")[number % 3] for number in range(count)],
            "section": ["AB"[2 * number // count] for number in range(count)],
            "age": rng.integers(18, 40, count),
            "code": rng.integers(0, 4, count),
            "art": rng.integers(0, 4, count),
            "hours": [";".join(rng.choice(list("abcde"), 3, replace=False)) for _ in range(count)],
        }
    )


def problem(people=None, **tables):
    """Twelve people, teams of four and a mix of gender, but for the tables that are given."""
    people = roster() if people is None else people
    description = {
        "people": people if isinstance(people, dict) else {"file": people},
        "teams": None if "team" in tables else {"size": 4},
        "objective": [MIX],
    }
    return build(description | tables)


def refused(*phrases):
    """Expect bad input whose message holds these phrases, in order."""
    return pytest.raises(InputError, match="(?s)" + ".*".join(map(re.escape, phrases)))


def table(teams):
    """From {team: "p0 p1:role"} to a table of team, person and role."""
    rows = [
        (team, *member.partition(":")[::2])
        for team, members in teams.items()
        for member in members.split()
    ]
    return pd.DataFrame(rows, columns=["team", "person", "role"])


def natural(built, solution):
    *values, violation = plain.values(built.model, solution)
    return {
        objective.name: -value if objective.maximise else value
        for objective, value in zip(built.objectives, values, strict=True)
    } | {"violation": violation}


def score(built, teams):
    seated = read_assignment(built, table(teams))
    assert plain.is_valid(seated.problem.model, seated.solution)
    return natural(seated.problem, seated.solution)


def solutions(model):
    """Every valid solution of a tiny model, without reorderings of seats that are alike."""

    def fill(team, used):
        if team == len(model.min_size):
            if len(used) == model.people or not model.place_everyone:
                yield ()
            return
        choices = []
        for _, seats in itertools.groupby(plain.seats_of(model, team), model.seat_kind.__getitem__):
            seats = list(seats)
            pool = set(np.flatnonzero(model.in_pool[model.seat_pool[seats[0]], :-1])) - used
            choices.append(itertools.combinations_with_replacement([*pool, NOBODY], len(seats)))
        for parts in itertools.product(*choices):
            holders = sum(parts, ())
            members = [person for person in holders if person != NOBODY]
            once = model.multi_role[team] or len(set(members)) == len(members)
            if once and len(members) >= model.min_size[team]:
                yield from (holders + rest for rest in fill(team + 1, used | set(members)))

    return (np.array(solution, np.int32) for solution in fill(0, set()))
