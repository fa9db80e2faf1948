"""Sweeping pymoo algorithm objects, and references to them."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX

import islands
from islands.pymoo_bridge.algorithms.parameters import parameters_of
from islands.sweeps import sweep_run
from islands.sweeps.mlflow_runs import SweepRuns
from islands.sweeps.plan import plan_sweep
from problems import generators

SETTINGS = {"islands": 1, "generations": 3}
INLINE = {"backend": "inline", "mlflow": False}


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sweep_run, "draw_maps", lambda plan, summary: {})


def grid(*algorithms, problem="bnh"):
    axes = {"algorithm": list(algorithms)}
    return {"problems": [problem], "seeds": 1, "settings": SETTINGS, "axes": axes}


def test_objects_are_told_apart_find_what_solve_finds_and_are_known_again():
    def swept(*sizes):
        return islands.sweep(grid(*(NSGA2(pop_size=n) for n in sizes), "nsga2"), **INLINE).cells

    cells = swept(12, 40)
    labels = ["NSGA2(pop_size=12)", "NSGA2(pop_size=40)", "nsga2"]
    assert cells["settings.algorithm"].tolist() == labels
    assert cells["settings.algorithm.pop_size"][:2].tolist() == ["12", "40"]
    alone = islands.solve("bnh", algorithm=NSGA2(pop_size=40), **SETTINGS, **INLINE).summary
    assert cells["hypervolume"][1] == alone["hypervolume"] != cells["hypervolume"][0]
    assert swept(40)["seconds"].tolist() == cells["seconds"][1:].tolist()  # not run again


def test_labels_name_what_differs():
    gentle, own = NSGA2(crossover=SBX(eta=30, prob=0.9)), NSGA2(callback=print)
    rivals = grid(NSGA2(), gentle, own, ["nsga2", SMSEMOA()]) | {"settings": {}}
    plan = plan_sweep(rivals, None, None)
    assert list(SweepRuns(plan).labels.items()) == [
        ("algorithm=NSGA2(crossover.eta=15)", "NSGA2(15)"),
        ("algorithm=NSGA2(crossover.eta=30)", "NSGA2(30)"),
        ("algorithm=NSGA2(crossover.eta=15)-2", "NSGA2(15)-2"),
        ("algorithm=nsga2,SMSEMOA", "nsga2,SMSEMOA"),
    ]


def test_a_grid_file_finds_modules_beside_it_and_runs_them_on_a_team_problem():
    generators.cohesion("study/small", seed=0, people=8, teams=2)
    Path("study/swept_algorithms.py").write_text(
        "from pymoo.algorithms.moo.nsga2 import NSGA2\n"
        "small = NSGA2(pop_size=6)\n"
        "def large(): return NSGA2(pop_size=9)\n"
    )
    Path("study/grid.toml").write_text(
        'format = 1\nseeds = 1\nproblems = ["small"]\n[settings]\nislands = 1\ngenerations = 2\n'
        '[axes]\nalgorithm = ["swept_algorithms:small", "swept_algorithms.py:large", "moca"]'
    )
    result = islands.sweep("study/grid.toml", **INLINE)
    assert set(result.cells["status"]) == {"done"}
    assert result.cells["settings.algorithm.pop_size"][:2].tolist() == ["6", "9"]
    assert "SBX" not in set(result.cells["settings.algorithm.crossover"])
    assert result.cells["best.cohesion"].notna().all()
    assert "Not compared" not in result.verdicts["small"]


class Noisy(Problem):
    random = np.random.default_rng(0)

    def _evaluate(self, x, out, **_):
        out["F"] = x + self.random.random(x.shape)


def test_all_algorithms_are_measured_in_one_box():
    problem = Noisy(n_var=2, n_obj=2, xl=0, xu=1)
    plan = plan_sweep(grid(NSGA2(), SMSEMOA(), "nsga2"), [problem], None)
    assert len({str(trial.adapter.box) for trial in plan.trials}) == 1


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        ([NSGA2], "such as NSGA2(), not its class"),
        ([object()], "a name or a pymoo Algorithm"),
        (["math:pi"], "not a float"),
        (["pymoo.algorithms.moo.nsga2:NSGA"], "Did you mean 'NSGA2'?"),
        (["missing.py:mine"], "no such file"),
        (["nsga2:"], "should be module:attribute"),
        ([NSGA2()] * 2, "NSGA2 is given twice"),
    ],
)
def test_a_bad_algorithm_is_refused_with_its_place(algorithms, message):
    with pytest.raises(islands.InputError, match=rf"axes\.algorithm.*{re.escape(message)}"):
        plan_sweep(grid(*algorithms), None, None)


def test_parameters_show_data_and_paths_only_as_hashes():
    algorithm, other = NSGA3(np.eye(3)), NSGA3(np.eye(3) / 2)
    algorithm.people, algorithm.log = ["Ada", "Bo"], "/home/ada/log.txt"
    algorithm.roster = type("Roster", (), {})()
    algorithm.roster.first = "Ada"
    parameters = parameters_of(algorithm)
    assert "ada" not in str(parameters).lower()
    assert parameters["ref_dirs"] != parameters_of(other)["ref_dirs"]
