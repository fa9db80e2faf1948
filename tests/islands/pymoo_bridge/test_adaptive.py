"""The default algorithm for pymoo problems."""

import itertools

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.individual import calc_cv
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

import islands
from islands.engine.island import Population
from islands.engine.settings import Settings
from islands.pymoo_bridge.adaptive.credit import OperatorCredit, gains_of
from islands.pymoo_bridge.adaptive.projection import projected
from islands.pymoo_bridge.adaptive.roles import IslandRole
from islands.pymoo_bridge.adaptive.selection import ObjectiveScale, survivors
from islands.pymoo_bridge.adaptive.space import SearchSpace
from islands.pymoo_bridge.island.evaluations import Evaluations
from islands.pymoo_bridge.variables.declarations import layout_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def solve(problem, **settings):
    return islands.solve(problem, backend="inline", mlflow=False, **settings)


class Watched(Problem):
    """Keeps all that it evaluates. It knows its ideal and nadir, so no sample is drawn for them."""

    def __init__(self, formula, **shape):
        super().__init__(**{"n_var": 4, "xl": 0, "xu": 1} | shape)
        self.formula, self.seen = formula, []

    def _calc_pareto_front(self):
        return np.outer([0, 1], np.ones(self.n_obj))

    def _evaluate(self, x, out):
        self.seen += x.tolist()
        out.update(self.formula(x))


def role(island, **settings):
    usual = {"algorithm": ["adaptive"], "islands": 4, "topology": "full"}
    return IslandRole(Settings(**usual | settings), island)


@pytest.mark.parametrize(
    ("problem", "settings", "algorithm"),
    [
        ("zdt1", {}, "adaptive"),
        ("sphere", {"population": 6}, "adaptive"),
        ("zdt1", {"crossover": 0.5}, "nsga2"),
        ("sphere", {"mutation": 0.5}, "ga"),
    ],
)
def test_it_is_the_default_unless_a_setting_is_for_pymoos(problem, settings, algorithm):
    summary = solve(problem, generations=1, **settings).summary
    assert summary["settings"]["algorithm"] == [algorithm]
    assert summary["evaluations"] == 4 * settings.get("population", 10)


def test_a_problem_that_reads_pymoos_algorithm_gets_one():
    class Dynamic(Problem):
        def _evaluate(self, x, out, algorithm=None):
            out["F"] = x.sum(1) + (algorithm.pop_size if algorithm else 0)

    problem = Dynamic(n_var=2, xl=0, xu=1, requires_kwargs=True)
    assert solve(problem, generations=2).front["f1"][0] > 10
    with pytest.raises(islands.InputError, match="asks for pymoo's algorithm"):
        solve(problem, algorithm="adaptive")


def test_rates_are_refused_for_it():
    with pytest.raises(islands.InputError, match="mutation is for nsga2 and ga"):
        solve("zdt1", algorithm="adaptive", mutation=0.1)


@pytest.mark.parametrize("vtype", [float, int, bool, "permutation"])
def test_it_evaluates_only_new_valid_solutions_and_counts_them_all(vtype):
    low, high = np.array([-3, 0, 2, 0] * 3), np.array([5, 1, 2, 40] * 3)

    def formula(x):
        return {"F": [x @ np.arange(12), x @ np.cos(np.arange(12))], "G": x[:, 0] - 4.0}

    problem = Watched(formula, n_var=12, n_obj=2, n_ieq_constr=1, xl=low, xu=high, vtype=vtype)
    result, seen = solve(problem, islands=1, generations=30), np.array(problem.seen)
    assert result.summary["evaluations"] == len(np.unique(seen, axis=0)) == len(seen) == 375
    if vtype == "permutation":
        assert (np.sort(seen) == np.arange(12)).all()
    elif vtype is not bool:
        assert ((low <= seen) & (seen <= high)).all()


def test_a_small_space_is_complete_only_when_all_of_it_was_tried():
    problem = Watched(lambda x: {"F": x.sum(1)}, n_var=3, xl=1, xu=5, vtype=int)
    assert solve(problem, evaluations=10_000).summary["stop_reason"] == "complete"
    assert set(map(tuple, problem.seen)) == set(itertools.product(range(1, 6), repeat=3))


def test_a_range_that_holds_few_floats_ends_too():
    problem = Watched(lambda x: {"F": x.sum(1)}, n_var=1, xl=1, xu=np.nextafter(1, 2))
    assert solve(problem, evaluations=1000).summary["stop_reason"] == "complete"


@pytest.mark.parametrize("name", ["osy", "g5", "zdt5"])
def test_a_resume_across_the_growth_of_generations_changes_nothing(name, tmp_path):
    solve(name, islands=2, evaluations=400, out=tmp_path)
    resumed, whole = (
        islands.resume(tmp_path, evaluations=300),
        solve(name, islands=2, evaluations=700),
    )
    assert resumed.summary["evaluations"] == 700
    assert resumed.front.equals(whole.front)
    assert resumed.solutions.equals(whole.solutions)


@pytest.mark.parametrize("name", ["zdt1", "g1"])
def test_it_beats_pymoos_on_the_same_islands(name):
    problem = get_problem(name)
    ours, theirs = (
        solve(problem, evaluations=1000, algorithm=algorithm).summary["hypervolume"]
        for algorithm in (None, "nsga2" if problem.n_obj > 1 else "ga")
    )
    assert ours > theirs


def test_it_follows_a_curved_equality_to_the_optimum():
    def formula(x):
        return {"F": x.sum(1), "H": (x**2).sum(1) - 1}

    result = solve(Watched(formula, xl=-2, xu=2, n_eq_constr=1), evaluations=3000)
    assert result.feasible
    assert result.front["f1"][0] == pytest.approx(-2, abs=0.05)


@pytest.mark.parametrize(
    ("formula", "shape"),
    [
        (lambda x: {"F": np.where(x[:, :2] > 0.5, 1e300, -x[:, 2:] * 1e300)}, {"n_obj": 2}),
        (lambda x: {"F": x[:, :2] ** 500}, {"n_obj": 2}),
        (lambda x: {"F": np.zeros((len(x), 3))}, {"n_obj": 3}),
        (lambda x: {"F": np.cos(x @ np.arange(160).reshape(4, 40))}, {"n_obj": 40}),
        (lambda x: {"F": x[:, 0], "G": np.where(x[:, 1] > 0.5, 1e300, 0)}, {"n_ieq_constr": 1}),
        (lambda x: {"F": x[:, 0], "G": np.tile(x - 0.7, 30)}, {"n_ieq_constr": 120}),
        (lambda x: {"F": np.where(x[:, 0] < 0.98, np.nan, x[:, 1])}, {}),
    ],
)
def test_extreme_values_do_not_upset_it(formula, shape):
    problem = Watched(formula, **shape)
    result = solve(problem, generations=8)
    assert result.feasible
    assert np.isfinite(problem.seen).all()
    assert result.summary["evaluations"] == len(problem.seen) == 320


@pytest.mark.parametrize(
    "settings",
    [
        {"algorithm": ["adaptive", "nsga2", NSGA2(8)]},
        {"islands": 12, "population": 2},
        {"topology": "ring", "migrants": 1, "migration": "async"},
        {"selection": "random", "replacement": "random"},
    ],
)
def test_it_works_with_every_kind_of_migration(settings):
    problem = get_problem("tnk")
    result = solve(problem, generations=6, **settings)
    objectives, constraints = problem.evaluate(result.solutions[["x1", "x2"]].to_numpy())
    assert np.allclose(result.front[["f1", "f2"]], objectives)
    assert (constraints <= 0).all()


def test_the_islands_regions_cover_the_front_once_and_move_on():
    mixed = {"algorithm": ["nsga2", "adaptive"], "islands": 5}
    assert [role(n, **mixed).region(0) for n in (1, 3)] == [(0, 0.5), (0.5, 1)]
    assert [role(n, **mixed).region(10) for n in (1, 3)] == [(0.5, 1), (0, 0.5)]
    assert role(2, topology="none").region(0) == (0, 1)


def test_a_broad_island_keeps_a_distant_solution_that_a_narrow_one_drops():
    problem = Watched(None, n_var=1)
    places = np.append(np.linspace(0, 0.05, 50), 0.9)[:, None]
    everyone = Population(places, np.column_stack([places, np.zeros(51)]))
    space, scale = SearchSpace(problem, layout_of(problem, ())), ObjectiveScale.of(everyone.scores)
    narrow, broad = (survivors(everyone, scale, role(n), space).tolist() for n in (0, 1))
    assert narrow == list(range(10))
    assert broad[:2] == [0, 50]


def test_an_operator_that_gains_gets_more_children_and_none_is_dropped():
    credit = OperatorCredit(np.zeros(4), np.zeros(4)).after(np.arange(4), np.array([0, 0, 0.1, 0]))
    chosen = credit.choose(np.full(4, 0.25), 80, np.random.default_rng(0))
    assert np.bincount(chosen).tolist() == [10, 10, 50, 10]


def test_moving_the_front_gains_more_than_filling_it_and_breaking_a_rule_gains_nothing():
    front = np.array([[0.0, 1], [0.5, 0.5], [1, 0]])
    children = np.array([[0.4, 0.4], [0.25, 0.75], [0.6, 0.6], [0, 0]])
    ahead, between, *others = gains_of(children, np.array([0, 0, 0, 1.0]), front, np.zeros(3))
    assert ahead > between > 0
    assert others == [0, 0]


def test_projection_meets_linear_constraints_within_the_bounds():
    problem, random = Watched(None, xu=2, n_ieq_constr=1, n_eq_constr=1), np.random.default_rng(0)
    layout = layout_of(problem, ())

    def rows(x):
        return np.column_stack([x, x[:, 0], x[:, 0] - x[:, 1], x.sum(1) - 4])

    known, children = rows(2 * random.random((30, 4))), 0.5 + random.random((8, 4))
    space = SearchSpace(problem, layout)
    moved = rows(projected(children, known[:8], known, space, layout, random))
    assert (moved[:, -2] < 1e-4).all()
    assert np.abs(moved[:, -1]).max() < 1e-4


def test_the_violation_is_exactly_pymoos():
    layout = layout_of(Watched(None, n_ieq_constr=20, n_eq_constr=9), ())
    rows = np.random.default_rng(0).normal(0, 1e-3, (50, layout.width))
    expected = calc_cv(*layout.split(rows)[2:])
    assert np.array_equal(Evaluations(layout, (0,)).scored(rows).scores[:, -1], expected)
