"""The `experts` generator: projects to staff from a network, as in Selvarajah et al."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from problems.generators.lfr import Lfr, lfr
from problems.generators.options import check_number, check_whole, seeded
from problems.generators.writing import Document, numbered, write
from problems.jit.arrays import Floats, Floats2, Longs

SETTINGS = ((3,), (5,), (8,), (2, 3, 5), (4, 5, 6), (2, 3, 4, 5), (3, 4, 5, 6), (5, 4, 8, 6))
"""For each of the paper's settings, the number of roles in each project."""

_MOST_ROLES = max(map(sum, SETTINGS))
_MOST_TIES = 5_000_000
_SKILLS_A_PERSON = 7.5
_USUAL_LEVEL = 0.7
_MOST_ELIGIBLE_UNASKED = 2_000
_FIRST_YEAR, _NOW = 2010, 2019


def experts(
    folder: str | Path,
    *,
    seed: int,
    people: int = 200,
    degree: float | None = None,
    skills: int = 50,
    mixing: float = 0.3,
    eligible: int | None = None,
) -> list[Path]:
    """An LFR network with skills, places and trust, and a problem file for each of eight settings.

    `degree` is the mean number of ties a person: by default a quarter of the people, at most 50,
    and 20 beyond 10,000 people. `mixing` is the share of ties between communities. The roles' least
    levels are set so that about `eligible` people qualify in each setting, if so many have its
    skills. By default the level is 0.7, or higher if over 2,000 would reach that. Every setting
    can be filled.
    """
    random = seeded(seed)
    check_whole("people", people, _MOST_ROLES, 500_000)
    if degree is None:
        degree = min(people // 4, 50) if people <= 10_000 else 20
    check_number("degree", degree, 1, min(people - 1, 2 * _MOST_TIES / people))
    check_whole("skills", skills, max(map(max, SETTINGS)), 1_000)
    check_number("mixing", mixing, 0, 1)
    if eligible is not None:
        check_whole("eligible", eligible, 1, people)
    ids, skill_names = numbered("P", people), numbered("s", skills)
    network = lfr(random, people, degree, mixing)
    holders, levels = _holders(random, people, skills)
    files: dict[str, pd.DataFrame | Document] = {
        "people.csv": _people(random, ids),
        "skills.csv": pd.DataFrame(
            {
                "person": ids[holders.ravel()],
                "skill": np.repeat(skill_names, holders.shape[1]),
                "level": levels.ravel(),
            }
        ),
        "ties.csv": _ties(random, ids, network),
        "trust.csv": _trust(random, ids, network),
    }
    for number, sizes in enumerate(SETTINGS, 1):
        roles = np.concatenate([random.choice(skills, size, replace=False) for size in sizes])
        least = _least_levels(holders[roles], levels[roles], eligible)
        files[f"setting-{number}.toml"] = _problem(sizes, skill_names[roles], least)
    origin = f"experts, {seed=}, {people=}, {degree=}, {skills=}, {mixing=}"
    return write(folder, origin + (f", {eligible=}" if eligible else ""), files)


def _people(random: Generator, ids: NDArray) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "id": ids,
            "lat": random.uniform(-40, 60, len(ids)).round(3),
            "lon": random.uniform(-125, 150, len(ids)).round(3),
            "ei": random.random(len(ids)).round(2),
        }
    )


def _ties(random: Generator, ids: NDArray, network: Lfr) -> pd.DataFrame:
    count = len(network.first)
    return pd.DataFrame(
        {
            "from": ids[network.first],
            "to": ids[network.second],
            "weight": random.uniform(0.1, 1, count).round(3),
            "year": random.integers(_FIRST_YEAR, _NOW + 1, count),
        }
    )


def _trust(random: Generator, ids: NDArray, network: Lfr) -> pd.DataFrame:
    pairs = np.stack([network.first, network.second], axis=1)
    value = random.choice([1, -1], pairs.size, p=[0.7, 0.3])
    return pd.DataFrame(
        {"from": ids[pairs.ravel()], "to": ids[pairs[:, ::-1].ravel()], "value": value}
    )


def _holders(random: Generator, people: int, skills: int) -> tuple[NDArray, Floats2]:
    """For each skill, who has it and how well, best first: enough to fill any setting alone."""
    count = max(_MOST_ROLES, round(people * min(_SKILLS_A_PERSON / skills, 0.5)))
    holders = np.stack([random.choice(people, count, replace=False) for _ in range(skills)])
    levels = np.sort(random.integers(1, 10_001, holders.shape))[:, ::-1] / 10_000
    return holders, levels


def _least_levels(holders: NDArray, levels: Floats2, eligible: int | None) -> Floats:
    """Each role's minimum level: a common one, lowered until the role has its own candidate."""
    best = np.sort(pd.Series(levels.ravel()).groupby(holders.ravel()).max())[::-1]
    level = best[min(eligible or _MOST_ELIGIBLE_UNASKED, len(best)) - 1]
    least = np.full(len(holders), level if eligible else max(level, _USUAL_LEVEL))
    taken: Longs = np.empty(0, np.int64)
    for role, pool in enumerate(holders):
        rank = np.argmin(np.isin(pool[:_MOST_ROLES], taken))
        taken = np.append(taken, pool[rank])
        least[role] = min(least[role], levels[role, rank])
    return least


def _problem(sizes: tuple[int, ...], skills: NDArray, least: Floats) -> Document:
    roles = iter(zip(skills, least.tolist(), strict=True))
    return {
        "people": {"file": "people.csv"},
        "skills": {"file": "skills.csv"},
        "network": {"ties": "ties.csv", "now": _NOW},
        "team": [
            {"name": f"T{number}", "roles": dict(next(roles) for _ in range(size))}
            for number, size in enumerate(sizes, 1)
        ],
        "objective": [
            {"kind": "communication"},
            {"kind": "expertise"},
            {"kind": "geography", "columns": ["lat", "lon"]},
            {"kind": "trust", "pairs": "trust.csv", "emotional": "ei"},
        ],
    }
