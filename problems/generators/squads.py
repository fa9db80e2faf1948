"""The `squads` generator: candidates with skill scores and teams to pick, as in Ngo et al."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from problems.errors import InputError, suggestion
from problems.generators.options import check_whole, seeded
from problems.generators.writing import Document, numbered, write

LAWS: dict[str, Callable[[Generator, tuple[int, int]], NDArray]] = {
    "hypergeometric": lambda random, shape: random.hypergeometric(200, 300, 100, shape),
    "poisson": lambda random, shape: random.poisson(40, shape),
    "exponential": lambda random, shape: random.exponential(40, shape),
    "gamma": lambda random, shape: random.gamma(2, 20, shape),
    "student": lambda random, shape: 40 + 12 * random.standard_t(5, shape),
    "binomial": lambda random, shape: random.binomial(100, 0.4, shape),
}
"""The paper's six distributions of scores. The parameters are ours, and give each a mean of 40."""

_SIZES = (3, 4, 5)
_UNTRIED = 0.4
_BOUNDED_SKILLS = 3
_DEMAND = 0.85


def squads(
    folder: str | Path,
    *,
    seed: int,
    law: str = "gamma",
    people: int = 300,
    skills: int = 30,
    teams: int = 3,
) -> list[Path]:
    """Generate candidates with scores drawn from one of `LAWS`, and teams of 3, 4 and 5 in turn.

    Two scores in five are 0. Each team counts some of the skills and needs a minimum total in
    three. The totals can all be met at once, but usually not by the candidates with the highest
    summed scores.
    """
    random = seeded(seed)
    if law not in LAWS:
        raise InputError(f"there is no law {law!r}. {suggestion(str(law), LAWS)}")
    check_whole("teams", teams, 1, 100)
    sizes = np.resize(_SIZES, teams).tolist()
    check_whole("people", people, sum(sizes), 200_000)
    check_whole("skills", skills, 1, min(1_000, 20_000_000 // people))
    drawn = LAWS[law](random, (people, skills)).round().clip(min=0).astype(np.int64)
    drawn[random.random(drawn.shape) < _UNTRIED] = 0
    scores = pd.DataFrame(drawn, pd.Index(numbered("P", people), name="id"), numbered("s", skills))
    problem: Document = {
        "people": {"file": "people.csv"},
        "team": _teams(random, scores, sizes),
        "objective": [{"kind": "depth"}, {"kind": "breadth"}],
    }
    origin = f"squads, {seed=}, {law=}, {people=}, {skills=}, {teams=}"
    return write(folder, origin, {"people.csv": scores.reset_index(), "problem.toml": problem})


def _teams(random: Generator, scores: pd.DataFrame, sizes: list[int]) -> list[Document]:
    """Make the teams. Each one's minimum totals can be met by people whom no other team needs."""
    skills = scores.shape[1]
    free, teams = np.ones(len(scores), bool), []
    for number, size in enumerate(sizes, 1):
        count = max(1, round(skills * random.uniform(0.4, 0.7)))
        counted = random.choice(scores.columns, count, replace=False).tolist()
        bounded = scores[counted[:_BOUNDED_SKILLS]]
        specialists = bounded[free].sum(axis=1).nlargest(size).index
        deepest = scores[counted].sum(axis=1).nlargest(size).index
        free &= ~scores.index.isin(specialists)
        reached = bounded.loc[specialists].sum()
        least = (_DEMAND * reached).clip(lower=bounded.loc[deepest].sum() + 1).clip(upper=reached)
        totals = least.astype(int).to_dict()
        teams.append({"name": f"T{number}", "size": size, "skills": counted, "min_total": totals})
    return teams
