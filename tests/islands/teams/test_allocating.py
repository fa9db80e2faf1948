"""Allocations through every algorithm, the proofs, the results and replanning."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import islands
from islands.engine.compromise import Compromise
from islands.teams.exact import linear_model
from operators.scoring.evaluation import evaluate
from tests import plain
from tests.problems.allocations import random_allocation
from tests.random_models import random_solutions, tools
from tests.searches import evolved, example

HERE = {"backend": "inline", "mlflow": False}


def feasible_cases(count):
    for seed in range(count):
        case = random_allocation(seed)
        try:
            yield case, islands.build(case.description())
        except islands.InputError:
            continue


def least_by_program(model):
    from scipy.optimize import LinearConstraint, milp

    assert linear_model.can_model(model)
    program = linear_model.program_of(model, Compromise(np.ones(1), np.zeros(1), np.ones(1)))
    rows, costs = linear_model.stacked([program.seating, program.rules]), program.gaps.toarray()[0]
    found = milp(costs, integrality=1, bounds=(0, 1), constraints=LinearConstraint(*rows))
    if not found.success:
        return None
    solution = linear_model.solution_of(model, program.choices, np.flatnonzero(found.x > 0.5))
    assert plain.is_valid(model, solution)
    assert (linear_model.taken_by(model, program.choices, solution) == (found.x > 0.5)).all()
    assert plain.values(model, solution) == pytest.approx([found.fun + program.offsets[0], 0])
    return round(found.fun + program.offsets[0])


def test_the_program_and_the_enumeration_find_what_trying_everything_plainly_does():
    answers = []
    for case, problem in feasible_cases(60):
        answers.append(least := case.least())
        assert least_by_program(problem.model) == least
        ranks, violation = evolved(problem, algorithm="exhaustive", islands=1).front.scores[0]
        assert (None if violation else ranks) == least
    assert None in answers
    assert len(set(answers)) > 4


def test_enumeration_tells_teams_apart_by_their_supervisors():
    projects = pd.DataFrame({"project": list("ABC"), "lead": list("XYZ"), "load": [1, 1, 4]})
    people = pd.DataFrame({"id": list("abcdef")})
    rules = [
        {"kind": "capacity", "by": "lead", "max": "load"},
        {"kind": "together", "people": ["a", "b"]},
    ]
    teams = {"file": projects, "min_size": 1, "max_size": 4}
    problem = islands.build({"people": {"file": people}, "teams": teams, "rule": rules})
    assert evolved(problem, algorithm="exhaustive").front.scores[0, -1] == 0


@pytest.mark.parametrize("local_search", [True, False])
@pytest.mark.parametrize("algorithm", ["nsga2", "moca", "ga", "aco", "graph"])
def test_every_algorithm_runs_optional_teams_within_their_sizes(algorithm, local_search):
    problem = example("workshops")
    budget = {"epochs": 2, "population": 40, "migration_interval": 4 if local_search else 25}
    front = evolved(problem, algorithm=algorithm, local_search=local_search, **budget).front
    for solution, score in zip(*front, strict=True):
        assert plain.is_valid(problem.model, solution)
        assert score == pytest.approx(plain.values(problem.model, solution))
        assert set(np.bincount(problem.model.seat_team, solution >= 0)) <= {0, 4, 5, 6, 7}


def circles(place_everyone=True):
    """Six circles of four friends, each of whom chose the same one of 15 projects."""
    names = [f"P{number}" for number in range(15)]
    people = pd.DataFrame({"id": range(24), "first": np.repeat(names[2:14:2], 4)})
    people["likes"] = [";".join(str(one // 4 * 4 + k) for k in range(4)) for one in range(24)]
    goals = [{"kind": "cohesion", "likes": "likes", "weight": 24}]
    goals += [{"kind": "choices", "columns": "first"}]
    return islands.build(
        {
            "people": {"file": people},
            "teams": {"place_everyone": place_everyone},
            "team": [{"name": name, "size": 4, "optional": True} for name in names],
            "objective": [goal | {"name": "fit"} for goal in goals],
        }
    )


@pytest.mark.parametrize("place_everyone", [True, False])
def test_samples_keep_the_sizes_and_the_search_moves_whole_teams(place_everyone):
    problem = circles(place_everyone)
    scorer, builder = tools(problem.model)
    samples = random_solutions(builder, 50)
    assert not evaluate(scorer, samples)[:, -1].any()
    assert (samples >= 0).any(axis=0).all()
    assert evolved(problem, epochs=3, islands=1).front.scores.tolist() == [[-72, 0]]


def test_an_allocation_is_proven_explained_scored_and_replanned(tmp_path):
    problem = example("projects")
    result = islands.solve(problem, out=tmp_path, **HERE)
    assert result.summary["proven"]
    teams = result.teams.assign(
        project=result.teams["team"].str.replace(r" \(\d\)", "", regex=True)
    )
    met = [(teams["project"] == teams[rank]).sum() for rank in ("first", "second", "third")]
    assert sum(met) == 24
    assert result.front["choices"][0] == met[1] + 2 * met[2]
    idle = [name for name in problem.team_names if name not in set(teams["team"])]
    assert idle
    assert result.summary["not_run"] == idle
    scored = islands.score(problem, tmp_path / "teams.csv")
    assert scored.feasible
    for text in (" ".join(scored.notes), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert f"{met[0]} got their first choice" in text
        assert f"did not run: {idle[0]}" in text

    description = tomllib.loads(problem.inputs.files["problem.toml"].decode())
    description["replan"] = {"file": str(tmp_path / "teams.csv")}
    folder = problem.inputs.origins["problem.toml"].removesuffix("problem.toml")
    again = islands.solve(islands.build(description, folder), epochs=1, **HERE)
    assert again.front[["choices", "moves"]].values.tolist() == [[result.front["choices"][0], 0]]


def test_the_example_of_friends_leaves_nobody_without_one():
    scores = evolved(example("friends"), epochs=4, objectives=["friendless"]).front.scores
    assert scores.tolist() == [[0, 0]]


@pytest.mark.parametrize("algorithm", ["ga", "graph"])
def test_the_search_alone_reaches_what_the_program_proves(algorithm):
    problem = example("projects")
    front = evolved(problem, algorithm=algorithm, islands=1, epochs=14).front
    assert front.scores.tolist() == [[least_by_program(problem.model), 0]]
