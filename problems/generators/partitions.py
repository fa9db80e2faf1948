"""The `cohesion`, `grouping` and `roster` generators, whose problems put everyone in a team."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from problems.generators.options import check_whole, seeded
from problems.generators.writing import Document, numbered, write

_MOST_WITH_ALL_PAIRS = 3_000
_CIRCLE = 12
_TIME_ZONES = ("Americas", "Europe", "Africa", "Asia", "Oceania")


def cohesion(
    folder: str | Path,
    *,
    seed: int,
    people: int = 50,
    teams: int = 4,
    departments: int = 4,
    questions: int = 4,
) -> list[Path]:
    """Departments with a quota for each team, opinions of -1, 0 or 1, and answers from 0 to 9."""
    random = seeded(seed)
    check_whole("people", people, 2, _MOST_WITH_ALL_PAIRS)
    check_whole("teams", teams, 1, people)
    check_whole("departments", departments, 1, people)
    check_whole("questions", questions, 1, 200)
    ids, asked = numbered("P", people), numbered("q", questions).tolist()
    beyond_first = random.choice(departments, people - departments)
    department = np.sort(np.append(np.arange(departments), beyond_first))
    quotas = np.zeros((departments, teams), np.int64)
    np.add.at(quotas, (department, random.permutation(people) % teams), 1)
    opinions = random.integers(-1, 2, (people, people), np.int8)
    np.fill_diagonal(opinions, 0)
    table = _labelled("id", ids, random.integers(0, 10, (people, questions)), asked)
    table.insert(1, "department", numbered("D", departments)[department])
    files: dict[str, pd.DataFrame | Document] = {
        "people.csv": table,
        "quotas.csv": _labelled(
            "department", numbered("D", departments), quotas, numbered("G", teams)
        ),
        "sociometric.csv": _labelled("id", ids, opinions, ids),
        "problem.toml": {
            "people": {"file": "people.csv"},
            "teams": {"quotas": "quotas.csv", "by": "department"},
            "objective": [
                {"kind": "cohesion", "matrix": "sociometric.csv"},
                {"kind": "disagreement", "columns": asked, "level": "nominal"},
            ],
        },
    }
    origin = f"cohesion, {seed=}, {people=}, {teams=}, {departments=}, {questions=}"
    return write(folder, origin, files)


def _labelled(title: str, rows: NDArray, values: NDArray, columns: NDArray | list) -> pd.DataFrame:
    return pd.DataFrame(values, pd.Index(rows, name=title), columns).reset_index()


def grouping(folder: str | Path, *, seed: int, people: int = 120, teams: int = 10) -> list[Path]:
    """The maximally diverse grouping problem: 0 to 100 for every pair, and ranges of team size."""
    random = seeded(seed)
    check_whole("people", people, 2, _MOST_WITH_ALL_PAIRS)
    check_whole("teams", teams, 1, people)
    ids, (first, second) = numbered("P", people), np.triu_indices(people, 1)
    below, above = random.integers(0, people // teams // 3 + 1, (2, teams)).tolist()
    values = random.integers(0, 101, len(first))
    files: dict[str, pd.DataFrame | Document] = {
        "people.csv": pd.DataFrame({"id": ids}),
        "pairs.csv": pd.DataFrame({"from": ids[first], "to": ids[second], "value": values}),
        "problem.toml": {
            "people": {"file": "people.csv"},
            "teams": {"place_everyone": True},
            "team": [
                {
                    "name": f"G{team + 1}",
                    "min_size": people // teams - below[team],
                    "max_size": min(people, -(-people // teams) + above[team]),
                }
                for team in range(teams)
            ],
            "objective": [{"kind": "cohesion", "pairs": "pairs.csv"}],
        },
    }
    return write(folder, f"grouping, {seed=}, {people=}, {teams=}", files)


def roster(
    folder: str | Path, *, seed: int, people: int = 30, size: int = 4, nominations: int = 5
) -> list[Path]:
    """A class survey: everyone names `nominations` others, one in five of them as a dislike.

    Cohesion stands against `fit`, the sum of three criteria: gender, time zone and experience.
    """
    random = seeded(seed)
    check_whole("people", people, 2, 100_000)
    check_whole("size", size, 1, people)
    check_whole("nominations", nominations, 1, min(people - 1, 50))
    ids = numbered("S", people)
    named, liked = ids[_nominations(random, people, nominations)], nominations - nominations // 5
    survey = {
        "id": ids,
        "gender": random.choice(["woman", "man", "non-binary"], people, p=[0.48, 0.48, 0.04]),
        "time_zone": random.choice(_TIME_ZONES, people, p=[0.35, 0.3, 0.1, 0.2, 0.05]),
        "experience": random.poisson(3, people),
        "likes": ["; ".join(names) for names in named[:, :liked]],
        "dislikes": ["; ".join(names) for names in named[:, liked:]],
    }
    problem: Document = {
        "people": {"file": "people.csv"},
        "teams": {"size": size},
        "objective": [
            {"kind": "cohesion", "likes": "likes", "dislikes": "dislikes"},
            {"name": "fit", "kind": "mix", "column": "gender"},
            {"name": "fit", "kind": "alike", "column": "time_zone"},
            {"name": "fit", "kind": "balance", "column": "experience"},
        ],
    }
    origin = f"roster, {seed=}, {people=}, {size=}, {nominations=}"
    return write(folder, origin, {"people.csv": pd.DataFrame(survey), "problem.toml": problem})


def _nominations(random: Generator, people: int, count: int) -> NDArray:
    """Whom each person names: neighbours in a hidden ring, so that friendships cluster."""
    near = min(people - 1, max(_CIRCLE, 2 * count))
    steps = np.delete(np.arange(near + 1) - near // 2, near // 2)
    chosen = random.permuted(np.tile(steps, (people, 1)), axis=1)[:, :count]
    ring = random.permutation(people)
    return ring[(np.argsort(ring)[:, None] + chosen) % people]
