"""Rounds without a rematch: the social golfer problem, with its usual breaking of symmetry."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import islands
from benchmarks.common.running import import_seconds
from benchmarks.common.traces import Trace
from benchmarks.peers.agreement import scored_teams
from benchmarks.peers.cpsat import NAME
from benchmarks.peers.cpsat.solving import MODULE, PORTFOLIO, Formulation, run
from problems.cores import local_cores


class Shape(NamedTuple):
    teams: int
    size: int
    rounds: int

    def problem(self) -> islands.Problem:
        people = pd.DataFrame({"id": [f"p{number}" for number in range(self.teams * self.size)]})
        teams = {"size": self.size, "rounds": self.rounds}
        return islands.build({"people": {"file": people}, "teams": teams})


def searches(
    processes: Executor, shape: Shape, seconds: float
) -> dict[str, Callable[[int], Trace]]:
    """As `cpsat.searches`. The solver finds a schedule without rematches, or none."""
    return {
        f"{NAME}, {workers} workers": partial(_search, processes, shape, workers, seconds)
        for workers in (PORTFOLIO, local_cores())
    }


def _search(processes: Executor, shape: Shape, workers: int, seconds: float, seed: int) -> Trace:
    parameters = {"num_workers": workers, "linearization_level": 0, "cp_model_probing_level": 0}
    answer = processes.submit(run, partial(_formulate, shape), parameters, seconds, seed).result()
    problem, steps = shape.problem(), []
    for at, team_of in zip(answer.times, answer.solutions, strict=True):
        teams = pd.DataFrame(
            {"round": number + 1, "team": problem.team_names[team], "person": problem.ids[person]}
            for (number, person), team in np.ndenumerate(team_of)
        )
        steps.append((at, float(scored_teams(NAME, problem, teams)[0])))
    return Trace(steps, import_seconds(MODULE) + answer.building)


def _formulate(shape: Shape, program: Any) -> Formulation:
    """The first round is fixed. In the others, its first team's members lead the first teams."""
    teams, size, rounds = shape
    people = teams * size
    flags = [program.new_bool_var("") for _ in range(rounds * people * teams)]
    inside = np.array(flags).reshape(rounds, people, teams)
    for number, placed in enumerate(inside):
        for person, own in enumerate(placed):
            program.add_exactly_one(own)
            if number == 0:
                program.add(own[person // size] == 1)
            elif person < min(size, teams):
                program.add(own[person] == 1)
        for members in placed.T:
            program.add(members.sum() == size)
        if number:
            for earlier in placed.reshape(teams, size, teams).transpose(0, 2, 1).reshape(-1, size):
                program.add_at_most_one(earlier)
    for one, other in combinations(range(people), 2):
        if one // size != other // size:
            meetings = [program.new_bool_var("") for _ in range(1, rounds)]
            for meeting, placed in zip(meetings, inside[1:], strict=True):
                for here, there in zip(placed[one], placed[other], strict=True):
                    program.add_bool_or([~here, ~there, meeting])
                    program.add_bool_or([~here, there, ~meeting])
            everyone_meets = rounds * (size - 1) == people - 1
            (program.add_exactly_one if everyone_meets else program.add_at_most_one)(meetings)
    return Formulation(lambda values: values[: inside.size].reshape(inside.shape).argmax(axis=2))
