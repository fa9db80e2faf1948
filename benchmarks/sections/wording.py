"""CPU time to put teams into words, and the time and size of a report with a large front.

The classes are made up. The solutions are random, which is the worst case: no two share a team.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import islands
from benchmarks.common.section import Job, Section
from benchmarks.common.tables import table
from islands.teams.explaining import describe
from islands.words.front import WordedFront
from problems.problem import Problem
from tracking.records import Outcome
from tracking.report import render_report
from tracking.report.data import front_data

PEOPLE: tuple[int, ...] = (30, 300, 3_000, 10_000)


def made_up_class(people: int) -> Problem:
    """Teams of five, with friends, times to meet, a mix and a balance."""
    random, ids = np.random.default_rng(0), np.array([f"P{n}" for n in range(people)])
    slots = np.array([f"{day} {hour}:00" for day in ("Mon", "Wed", "Fri") for hour in range(9, 16)])
    survey = pd.DataFrame(
        {
            "id": ids,
            "likes": ["; ".join(own) for own in ids[random.integers(people, size=(people, 3))]],
            "free": ["; ".join(slots[random.random(len(slots)) < 0.65]) for _ in ids],
            "gender": random.choice(["F", "M", "X"], people, p=[0.48, 0.48, 0.04]),
            "mark": random.integers(40, 100, people),
        }
    )
    goals = [
        {"kind": "cohesion", "likes": "likes"},
        {"kind": "overlap", "column": "free", "at_least": 3},
        {"kind": "mix", "column": "gender"},
        {"kind": "balance", "column": "mark"},
    ]
    return islands.build({"people": {"file": survey}, "teams": {"size": 5}, "objective": goals})


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The CPU seconds that a call takes, and its result."""
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def random_outcome(problem: Problem, size: int) -> Outcome:
    """An outcome whose front is replaced by random solutions."""
    found = islands.solve(
        problem, generations=1, islands=1, local_search=False, backend="inline", mlflow=False
    )._outcome
    seats = np.tile(np.arange(len(problem.ids), dtype=np.int32), (size, 1))
    solutions = describe(problem, np.random.default_rng(1).permuted(seats, axis=1))
    front = pd.DataFrame(solutions.values, columns=[*found.maximise, "violation"])
    front.insert(0, "solution", front.index + 1)
    words = WordedFront(problem, solutions)
    return replace(found, front=front, recommended=1, staffing=solutions.staffing, words=words)


def measure(job: Job) -> dict[str, Any]:
    solutions, rows = job.sized(1_000, 7), []
    for people in job.sized(PEOPLE, (20,)):
        outcome = random_outcome(made_up_class(people), solutions)
        assert outcome.words
        first = timed(outcome.words.of, 0)[0]
        further = timed(outcome.words.of, solutions - 1)[0]
        bare = timed(render_report, replace(outcome, words=None))[0]
        seconds, page = timed(render_report, outcome)
        kept = len(front_data(outcome)["rows"])
        rows.append([people, first, 1000 * further, seconds, bare, len(page) / 1e6, kept])
    return {"solutions": solutions, "rows": rows}


def render(results: dict[str, Any], _: Path) -> str:
    columns = ["People", "First words, s", "Further words, ms", "Report, s", "Without words, s"]
    return table([*columns, "MB", f"Solutions kept, of {results['solutions']:,}"], results["rows"])


SECTION = Section(measure, render)
