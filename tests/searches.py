"""Searching inline with no folder, MLflow or signals, and small problems to search."""

from pathlib import Path

import numpy as np
import pandas as pd

import islands
from cluster.inline import InlineWorkers
from islands.engine.archipelago import Archipelago
from islands.engine.epoch_loop import run_epochs
from islands.engine.settings import Settings
from islands.teams.adapter import TeamAdapter
from operators.local_search.annealing import Chain, anneal
from operators.local_search.pareto_search import Cursor, explore
from operators.pareto.archive import empty_archive, refill
from operators.rng import Rng
from operators.scoring.evaluation import evaluate
from operators.scoring.scalarisation import Ranking, Scalarisation
from operators.solutions.moves import ROOM
from problems.problem import Inputs, Objective, Problem


def example(name):
    """The problem in this folder of examples/."""
    return islands.load(Path(__file__).parents[1] / "examples" / name / "problem.toml")


def evolved(problem, workers=None, **settings):
    """The archipelago after the epoch loop alone, without a concluding proof."""
    adapter = TeamAdapter(problem, Settings(**settings), cores=1)
    adapter.check_can_finish(cores=1)
    archipelago, workers = Archipelago.initial(adapter), workers or InlineWorkers()
    workers.start(adapter.job, 1)
    archipelago.summary_entries["stop_reason"] = run_epochs(
        archipelago, workers, lambda: False, lambda: None
    )
    return archipelago


def as_problem(model):
    """A problem with made-up names around a bare model."""
    return Problem(
        name="random",
        model=model,
        ids=tuple(map(str, range(model.people))),
        people=pd.DataFrame(index=range(model.people)),
        eligible=np.arange(model.people),
        team_names=tuple("ABCD"[: len(model.min_size)]),
        seat_roles=("",) * len(model.seat_team),
        objectives=tuple(
            Objective(f"o{n}", False, -99, 99, False) for n in range(model.objectives)
        ),
        term_labels=("term",) * len(model.terms),
        notes=(),
        unreachable=None,
        inputs=Inputs({}, {}),
    )


def alike_teams(people, size):
    """A problem of interchangeable teams, whose mean ages are to be balanced."""
    table = pd.DataFrame({"id": range(people), "age": np.arange(people) ** 2})
    objective = [{"kind": "balance", "column": "age"}]
    return islands.build(
        {"people": {"file": table}, "teams": {"size": size}, "objective": objective}
    )


def pareto_ranking(model):
    zeros = np.zeros(model.objectives)
    return Ranking(
        single=False, distance=Scalarisation(origin=zeros, linear=zeros, square=zeros), score=[0, 0]
    )


def annealed(scorer, solution, work, weights=1, temperature=None):
    """A chain after this much work. It cools, unless it is given a temperature to start hot at."""
    model, ranking = scorer.model, pareto_ranking(scorer.model)
    chain = Chain(
        solution=solution.copy(),
        scalarisation=ranking.distance.replace(linear=np.ones(model.objectives) * weights),
        length=10**9 if temperature else work,
        first_rate=0.3 if temperature else 0.02,
        last_rate=0.3 if temperature else 1e-4,
        move_work=1.0,
        steering=50,
        patience=1e9,
        temperature=temperature or 1.0,
        penalty=0.1,
        sums=np.zeros(model.objectives + 2),
        costs=np.zeros(ROOM),
        looseness=np.ones(len(solution)),
    )
    archive = empty_archive(model.objectives, len(solution), 5000, 1e-11)
    anneal(scorer, chain, ranking, archive, Rng(state=0), work)
    return chain


def explored(scorer, rng, start):
    """The archive after a short Pareto local search from the one row of `start`."""
    model = scorer.model
    archive = empty_archive(model.objectives, start.shape[1], 400, 1e-11)
    refill(archive, start, evaluate(scorer, start))
    cursor = Cursor(values=scorer.values.copy())
    explore(scorer, pareto_ranking(model), archive, rng, cursor, 5000)
    return archive
