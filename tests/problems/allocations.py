"""Small random allocations, and a plain judge of them that reads only the users' own tables."""

import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

COLUMNS = ["first", "second"]


class Allocation(NamedTuple):
    people: pd.DataFrame
    projects: pd.DataFrame
    rules: list

    def description(self, *objectives):
        return {
            "people": {"file": self.people},
            "teams": {"file": self.projects},
            "objective": [{"kind": "choices", "columns": COLUMNS}, *objectives],
            "rule": self.rules,
        }

    def teams(self):
        """Each team's name, with its project's row and whether it may stay empty."""
        return {
            row["project"] + f" ({copy + 1})" * (row["copies"] > 1): (
                row,
                row["optional"] or copy > 0 or row["min_size"] == 0,
            )
            for row in self.projects.to_dict("records")
            for copy in range(row["copies"])
        }

    def judge(self):
        """A function from each person's team to the sum of ranks, or None if anything is broken."""
        people, teams = self.people.to_dict("records"), self.teams()

        def judged(placed):
            sizes = Counter(placed)
            for name, (row, optional) in teams.items():
                fits = row["min_size"] <= sizes[name] <= row["max_size"]
                if not (fits or (optional and not sizes[name])):
                    return None
            seats = [
                (person, name, teams[name][0]) for person, name in zip(people, placed, strict=True)
            ]
            if not all(_holds(rule, seats) for rule in self.rules):
                return None
            return sum(_rank(person, row) for person, _, row in seats)

        return judged

    def least(self):
        """The least sum of ranks, by trying everything; None if nothing keeps the rules."""
        every = itertools.product(self.teams(), repeat=len(self.people))
        return min((sum_ for sum_ in map(self.judge(), every) if sum_ is not None), default=None)


def _rank(person, row):
    chosen = [person[column] for column in COLUMNS]
    return [*chosen, row["project"]].index(row["project"]) if any(chosen) else 0


def _holds(rule, seats):
    kind = rule["kind"]
    if kind == "chosen":
        return all(_rank(person, row) < len(COLUMNS) for person, _, row in seats)
    if kind in ("barred", "fixed"):
        theirs = [row["project"] for person, _, row in seats if person["id"] in rule["people"]]
        return all((project == rule["team"]) == (kind == "fixed") for project in theirs)
    if kind == "capacity":
        loads = Counter(name for _, _, row in seats for name in row["supervisor"].split(";"))
        return max(loads.values()) <= rule["max"]
    if kind == "count":
        having = Counter(team for person, team, _ in seats if person["subject"] in rule["value"])
        return all(having[team] >= rule["min"] for _, team, _ in seats)
    return all(
        (one[1] == other[1]) == (kind == "together")
        for one, other in itertools.combinations(seats, 2)
        if one[0][rule["column"]] == other[0][rule["column"]] != ""
    )


def random_allocation(seed, count=6):
    rng, names = np.random.default_rng(seed), ["A", "B", "C"]
    least = rng.integers(0, 4, 3)
    projects = pd.DataFrame(
        {
            "project": names,
            "min_size": least,
            "max_size": np.maximum(least, 1) + rng.integers(0, 3, 3),
            "copies": rng.permutation([1, 1, 2]),
            "optional": rng.random(3) < 0.7,
            "supervisor": rng.choice(["X", "Y", "Z", "X;Y"], 3),
        }
    )
    chosen = np.array([rng.choice(names, 2, replace=False) for _ in range(count)])
    chosen[rng.random(count) < 0.15] = ""
    people = pd.DataFrame(chosen, columns=COLUMNS).assign(
        id=[f"p{number}" for number in range(count)],
        subject=rng.permutation(np.resize(["art", "law", "maths"], count)),
        lift=rng.permutation(["1", "1", "2", "2", *[""] * (count - 4)]),
        house=rng.permutation(["1", "1", "2", "2", *[""] * (count - 4)]),
    )
    rules = [
        {"kind": "chosen", "columns": COLUMNS},
        {"kind": "capacity", "by": "supervisor", "max": int(rng.integers(3, 6))},
        {"kind": "barred", "people": ["p0", "p1"], "team": str(rng.choice(names))},
        {"kind": "fixed", "people": ["p2"], "team": str(rng.choice(names))},
        {"kind": "count", "column": "subject", "value": ["art", "law"], "min": 1},
        {"kind": "together", "column": "lift"},
        {"kind": "apart", "column": "house"},
    ]
    return Allocation(people, projects, [rule for rule in rules if rng.random() < 0.4])
