"""What users bring from pymoo: small spaces, default operators, wrappers, pools and callbacks."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.isres import ISRES
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.evaluator import Evaluator
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, LoopedElementwiseEvaluation, Problem
from pymoo.core.variable import Choice, Real
from pymoo.operators.crossover.ux import UX
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization
from pymoo.parallelization.ray import RayParallelization
from pymoo.problems import get_problem
from pymoo.util.remote import Remote

import islands
from islands.runs.problem_kinds import accept_problem
from tests.islands.commands import CLASS

DIRECTIONS = np.column_stack([np.linspace(0, 1, 8), np.linspace(1, 0, 8)])
OPTIONS = {
    "width": [16, 32],
    "bias": [True, False],
    "rate": [0.5, 2.0],
    "name": ["1", "2"],
    "depth": [None, 3],
    "any": ["1", 1, True, 1.5],
}


def solve(problem, **settings):
    small = {"backend": "inline", "mlflow": False, "islands": 2, "generations": 4}
    return islands.solve(problem, **small | settings)


def variables(result):
    return result.solutions.drop(columns="solution").to_numpy()


class Sums(Problem):
    """A weighted sum of the variables; a second objective is its negative."""

    def _evaluate(self, x, out):
        total = x @ np.arange(1, self.n_var + 1)
        out["F"] = np.column_stack([total, -total])[:, : self.n_obj]


class Options(ElementwiseProblem):
    """Every solution is on the front."""

    def __init__(self, options):
        named = {name: Choice(options=each) for name, each in options.items()}
        super().__init__(vars=named | {"x": Real(bounds=(0, 1))}, n_obj=2)
        self.options = options

    def _evaluate(self, x, out):
        out["F"] = [x["x"], -x["x"]]
        for name, options in self.options.items():
            assert repr(x[name]) in map(repr, options)


class Bowl(ElementwiseProblem):
    def _evaluate(self, x, out):
        out["F"] = (x**2).sum()


@pytest.mark.parametrize(
    ("shape", "algorithm", "front"),
    [
        ({"n_var": 1, "xl": 0, "xu": 9, "vtype": int}, None, 1),
        ({"n_var": 3, "vtype": bool, "n_obj": 2}, None, 7),
        ({"n_var": 2, "vtype": "permutation"}, None, 1),
        ({"n_var": 1, "xl": 2, "xu": 2}, None, 1),
        ({"n_var": 2, "vtype": bool}, "ga", 1),
        ({"n_var": 2, "vtype": bool}, GA(10), 1),
    ],
)
def test_a_space_no_larger_than_the_population_ends_complete(shape, algorithm, front):
    result = solve(Sums(**shape), algorithm=algorithm, generations=50)
    assert (result.summary["stop_reason"], len(result.front)) == ("complete", front)
    assert not result.summary["remarks"]


@pytest.mark.parametrize("algorithm", [NSGA2(8), SMSEMOA(8), MOEAD(DIRECTIONS, n_neighbors=3)])
@pytest.mark.parametrize("vtype", [int, bool, "permutation"])
def test_default_operators_give_way_to_those_that_suit_the_variables(algorithm, vtype):
    crossover = algorithm.mating.crossover
    result = solve(Sums(n_var=6, n_obj=2, xl=0, xu=9, vtype=vtype), algorithm=algorithm)
    found = variables(result)
    assert found.dtype == (bool if vtype is bool else np.int64)
    assert vtype != "permutation" or (np.sort(found) == np.arange(6)).all()
    assert "operators for real numbers" in result.notes[0]
    assert algorithm.mating.crossover is crossover


def test_default_operators_give_way_for_a_team_problem():
    problem = islands.to_pymoo(CLASS)
    assert len(problem.teams(solve(problem, algorithm=NSGA2(8)).teams)) == 30


@pytest.mark.parametrize("make", [DE, PSO, GA])
def test_an_algorithm_with_a_repair_is_left_as_it_is(make):
    algorithm = make(pop_size=8, repair=RoundingRepair())
    result = solve(Sums(n_var=3, xl=0, xu=9, vtype=int), algorithm=algorithm)
    assert variables(result).dtype == np.int64
    assert not result.notes


@pytest.mark.parametrize("algorithm", [DE(8), PSO(8), ISRES(n_offsprings=21)])
def test_an_algorithm_for_real_numbers_only_is_rounded_or_refused(algorithm):
    result = solve(Sums(n_var=3, xl=-9.9, xu=9, vtype=int), algorithm=algorithm)
    assert variables(result).dtype == np.int64
    assert variables(result).min() >= -9
    assert result.front["f1"].tolist() == (variables(result) @ [1, 2, 3]).tolist()
    assert "rounded" in result.notes[0]
    with pytest.raises(islands.InputError, match="real numbers, but the problem has permutation"):
        solve(Sums(n_var=3, xl=0, xu=2, vtype="permutation"), algorithm=algorithm)


@pytest.mark.parametrize(
    ("vtype", "algorithm", "words"),
    [
        ("permutation", GA(2, sampling=np.full((2, 5), 0.5)), "variable x1 the value 0.5"),
        (bool, GA(2, sampling=np.full((2, 5), 2)), "binary variable x1 the value 2"),
        ("permutation", GA(8, crossover=UX()), "a number twice"),
    ],
)
def test_a_solution_of_the_wrong_type_ends_the_run(vtype, algorithm, words):
    with pytest.raises(islands.WorkFailed, match=words):
        solve(Sums(n_var=5, xl=0, xu=9, vtype=vtype), algorithm=algorithm)


@pytest.mark.parametrize("algorithm", [None, "nsga2", NSGA2(10), MixedVariableGA(10)])
def test_options_keep_their_types_in_the_objective_and_the_result(algorithm):
    objectives = "f1" if isinstance(algorithm, MixedVariableGA) else None
    found = solve(Options(OPTIONS), algorithm=algorithm, objectives=objectives).solutions
    assert [found[name].dtype for name in OPTIONS] == ["int64", bool, float, "str", object, object]
    for name, options in OPTIONS.items():
        seen, given = set(map(repr, found[name].tolist())), set(map(repr, options))
        assert seen <= given if objectives else seen == given


@pytest.mark.parametrize("names", [["width", "bias", "rate", "name", "depth"], ["any"]])
def test_options_keep_their_types_in_a_run_folder(names, tmp_path):
    result = solve(Options({name: OPTIONS[name] for name in names}), out=tmp_path)
    pd.testing.assert_frame_equal(islands.open_run(tmp_path).solutions, result.solutions)
    assert islands.resume(tmp_path, generations=1).teams.dtypes.equals(result.teams.dtypes)


def test_options_that_pymoo_cannot_cross_are_refused():
    with pytest.raises(islands.InputError, match="layers has a sequence as an option"):
        solve(Options({"layers": [(8, 8), (16,)]}))


@pytest.mark.parametrize("make", [NSGA2, SMSEMOA])
def test_an_evaluated_population_reaches_the_front_without_a_second_evaluation(make):
    problem, optimal = get_problem("zdt1"), np.zeros((10, 30))
    optimal[:, 0] = np.linspace(0, 1, 10)
    sampling = Evaluator().eval(problem, Population.new(X=optimal))
    result = solve(problem, algorithm=make(10, sampling=sampling), generations=2)
    assert set(map(tuple, optimal)) <= set(map(tuple, variables(result)))
    assert result.summary["evaluations"] == 2 * 10


def test_a_population_evaluated_for_other_objectives_is_evaluated_again():
    problem = Sums(n_var=2, n_obj=2, xl=0, xu=1)
    sampling = Evaluator().eval(Sums(n_var=2), Population.new(X=np.eye(2)))
    result = solve(problem, algorithm=NSGA2(2, sampling=sampling), generations=1)
    assert result.front[["f1", "f2"]].to_numpy().tolist() == [[1, -1], [2, -2]]


def test_adaptive_epsilon_tightens_and_the_front_has_the_true_violation(tmp_path, capsys):
    problem = get_problem("g1")
    algorithm = AdaptiveEpsilonConstraintHandling(GA(8), perc_eps_until=0.05)
    solve(problem, algorithm=algorithm, out=tmp_path)
    result = islands.resume(tmp_path, generations=4)
    algorithm.callback = lambda running: print(running.adapted_config["cv_eps"])
    assert result.front.equals(solve(problem, algorithm=algorithm, generations=8).front)
    tolerances = [*map(float, capsys.readouterr().out.split())]
    assert max(tolerances) > tolerances[-1] == 0
    constraints = problem.evaluate(variables(result))[1]
    assert np.allclose(result.front["violation"], constraints.clip(0).sum(axis=1))


def test_a_wrapped_problem_is_solved_and_resumed(tmp_path):
    problem = ConstraintsAsPenalty(get_problem("g1"), penalty=100.0)
    solve(problem, out=tmp_path)
    resumed = islands.resume(tmp_path, generations=2)
    assert resumed.front.equals(solve(problem, generations=6).front)


def test_a_problem_with_a_pool_resumes_without_it(tmp_path):
    with ThreadPool(2) as pool:
        problem = Bowl(
            n_var=3, xl=-1, xu=1, elementwise_runner=StarmapParallelization(pool.starmap)
        )
        whole = solve(problem, generations=6)
        solve(problem, out=tmp_path)
    assert islands.resume(tmp_path, generations=2).front.equals(whole.front)


def test_a_worker_does_not_ask_ray_for_more_cores():
    problem = Bowl(n_var=3, xl=-1, xu=1, elementwise_runner=RayParallelization())
    sent = accept_problem(problem, {}).packed_code().unpack().problem
    assert isinstance(sent.elementwise_runner, LoopedElementwiseEvaluation)


def end_in_third_generation(algorithm):
    if algorithm.n_gen == 3:
        algorithm.termination.terminate()


@pytest.mark.parametrize("interval", [1, 3, 20])
def test_a_callback_ends_the_search_as_it_does_in_pymoo(interval):
    problem, algorithm = get_problem("sphere"), GA(8, callback=end_in_third_generation)
    summary = solve(
        problem, algorithm=algorithm, generations=40, migration_interval=interval
    ).summary
    alone = minimize(problem, algorithm, ("n_gen", 40)).algorithm.evaluator.n_eval
    assert (summary["stop_reason"], summary["evaluations"]) == ("complete", 2 * alone)
    assert "terminate()" in summary["remarks"][0]


def test_a_string_names_a_problem_as_on_the_command_line():
    assert solve("zdt1").front.equals(solve(get_problem("zdt1")).front)
    assert solve("pymoo.problems.multi:BNH").summary["problem"] == "BNH"
    with pytest.raises(islands.InputError, match="Did you mean 'zdt1'"):
        solve("zdt11")


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [
        ("bnh", None),
        ("g1", None),
        ("bnh", "nsga2"),
        ("g1", "ga"),
        ("g1", ISRES(n_offsprings=21)),
        ("g1", DE(8)),
        ("bnh", NSGA2(8)),
    ],
)
def test_an_island_does_the_same_however_its_generations_are_cut(name, algorithm):
    settings = {"algorithm": algorithm, "generations": 7, "topology": "none"}
    first, *others = (solve(name, migration_interval=n, **settings).front for n in (1, 3, 7))
    assert all(first.equals(other) for other in others)


def pause_and_check_numpy(x, out):
    time.sleep(0.005)  # lets the other thread run
    assert np.random.default_rng.__module__.startswith("numpy")


def test_solves_in_threads_leave_numpy_and_pymoo_as_they_were():
    def process_wide():
        state = np.random.get_state()[1].tolist()
        return np.random.default_rng, Remote.load, random.getstate(), state

    before, alone = process_wide(), solve("g1", algorithm=ISRES(n_offsprings=21)).front
    problem = get_problem("g1")
    problem.callback = pause_and_check_numpy
    with ThreadPoolExecutor(2) as pool:
        solving = [pool.submit(solve, problem, algorithm=ISRES(n_offsprings=21)) for _ in range(2)]
    assert all(each.result().front.equals(alone) for each in solving)
    assert process_wide() == before
