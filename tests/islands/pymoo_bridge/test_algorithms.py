"""Islands that run a user's pymoo algorithm, and runs that are taken up again."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.problems import get_problem

import islands
from islands.pymoo_bridge.storage.pickling import PackedCode

DIRECTIONS = np.column_stack([np.linspace(0, 1, 8), np.linspace(1, 0, 8)])


def solve(problem, **settings):
    small = {"backend": "inline", "mlflow": False, "islands": 2, "epochs": 4}
    return islands.solve(problem, **small | {"migration_interval": 2} | settings)


class Lookup(Problem):
    def __init__(self):
        super().__init__(n_var=5)
        self.costs = np.random.default_rng(0).random((500, 500))

    def _evaluate(self, x, out):
        assert (np.sort(x) == np.arange(5)).all()
        out["F"] = self.costs[x[:, :-1], x[:, 1:]].sum(axis=1)


class Holding(Repair):
    def __init__(self, costs):
        super().__init__()
        self.costs = costs


@pytest.mark.parametrize(
    "algorithm", [None, ["nsga2", NSGA2(10), CMOPSO(12), MOEAD(DIRECTIONS, n_neighbors=3)]]
)
def test_a_resumed_run_ends_as_an_undisturbed_one(algorithm, tmp_path):
    problem, settings = get_problem("zdt1", n_var=5), {"algorithm": algorithm, "islands": 4}
    whole = solve(problem, **settings)
    solve(problem, out=tmp_path, epochs=2, **settings)
    resumed = islands.resume(tmp_path, epochs=2)
    assert resumed.front.equals(whole.front)
    assert resumed.solutions.equals(whole.solutions)
    assert not solve(problem, seed=1, **settings).front.equals(whole.front)


@pytest.mark.parametrize(
    ("algorithm", "replacement"),
    [("adaptive", "worst"), ("ga", "worst"), (GA(10), "random"), (DE(10), "worst")],
)
def test_an_island_gains_its_neighbours_best(algorithm, replacement):
    def best(topology):
        settings = {"algorithm": algorithm, "replacement": replacement, "topology": topology}
        history = solve(get_problem("sphere"), migration_interval=1, **settings).history
        return history.pivot(index="epoch", columns="island", values="best.f1").to_numpy()

    linked, alone = best("ring"), best("none")
    assert (linked[1:] <= linked[:-1, ::-1]).all()
    assert not (alone[1:] <= alone[:-1, ::-1]).all()


def test_an_islands_state_does_not_hold_the_problems_data(tmp_path):
    problem = Lookup()
    algorithm = GA(
        8,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        repair=Holding(problem.costs),
    )
    solve(problem, algorithm=algorithm, out=tmp_path, epochs=2)
    assert sorted(islands.resume(tmp_path, epochs=1).teams.iloc[0]) == [0, 1, 2, 3, 4]
    states = [file.stat().st_size for file in tmp_path.glob("checkpoint/state-*")]
    assert 0 < max(states) < problem.costs.nbytes / 20
    assert algorithm.problem is None


def test_an_algorithm_that_plans_by_a_count_stops_at_it():
    algorithm = RVEA(DIRECTIONS, termination=("n_gen", 5))
    summary = solve(get_problem("zdt1"), algorithm=algorithm, epochs=20).summary
    assert (summary["stop_reason"], summary["evaluations"]) == ("complete", 2 * 5 * 8)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"algorithm": NelderMead()}, "no population for migrants"),
        ({"algorithm": DE(), "replacement": "random"}, "replacement"),
        ({"algorithm": 3}, "a name or a pymoo Algorithm"),
    ],
)
def test_what_islands_cannot_run_is_refused(settings, words):
    with pytest.raises(islands.InputError, match=words):
        solve(get_problem("sphere"), **settings)


def test_opening_a_run_unpickles_nothing(tmp_path, monkeypatch):
    result = solve(get_problem("bnh"), algorithm=NSGA2(10), out=tmp_path)
    monkeypatch.delattr(PackedCode, "unpack")
    monkeypatch.delattr(pickle, "Unpickler")
    opened = islands.open_run(tmp_path)
    assert opened.front.equals(result.front)
    assert opened.pick(knee=True).teams.equals(result.pick(knee=True).teams)


def test_a_team_problem_points_an_algorithm_object_to_to_pymoo():
    with pytest.raises(islands.InputError, match="to_pymoo"):
        solve(Path(__file__).parents[3] / "examples/class/problem.toml", algorithm=NSGA2())
