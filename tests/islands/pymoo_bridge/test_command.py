"""Naming a pymoo problem on the command line, and getting a user's code to where it runs."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import islands
from islands.cli.problem_argument import problem_from

COMMAND = [sys.executable, "-P", "-m", "islands"]  # like `islands`, without the folder on the path
MODULE = """
import functools
import shapes
from pymoo.core.problem import Problem

@functools.cache
def offset():
    return 1

class Bowl(Problem):
    def __init__(self):
        super().__init__(n_var=3, n_obj=2, xl=-2, xu=2)

    def _evaluate(self, x, out):
        out["F"] = [shapes.square(x), shapes.square(x - offset())]

bowl = Bowl()

def make():
    return Bowl()
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    monkeypatch.chdir(tmp_path / "mine")
    monkeypatch.setattr(sys, "path", [place for place in sys.path if place])
    Path("shapes.py").write_text("def square(x):\n    return (x**2).sum(axis=1)\n")
    for name in ("bowls.py", "problems.py"):
        Path(name).write_text(MODULE)
    yield tmp_path / "mine"
    for name in ("shapes", "bowls", "_own_problems"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize("argument", ["bowls:bowl", "bowls:make", "bowls.py:Bowl", "problems:Bowl"])
def test_an_object_a_class_or_a_factory_is_found_in_the_working_folder(folder, argument):
    assert problem_from(argument, {}).name() == "Bowl"
    assert hasattr(sys.modules["problems"], "loading")


def test_pymoos_problems_are_found_by_name(folder):
    assert problem_from("ZDT1", {}).n_var == 30


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("zdt11", "no such file.*Did you mean 'zdt1'"),
        ("roster.csv", "no such file"),
        ("wfg1", "from its name alone"),
        ("bowls:Bowel", "Did you mean '[Bb]owl'"),
        ("bowels:Bowl", "no such module"),
        ("gone.py:Bowl", "no such file"),
        ("bowls.py", "bowls.py:NAME"),
        ("uses:Bowl", "An import of 'problems' finds team-islands' package"),
    ],
)
def test_a_wrong_name_is_explained(folder, argument, words):
    Path("uses.py").write_text("from problems import Bowl")
    with pytest.raises(islands.InputError, match=words):
        problem_from(argument, {})


def test_a_resume_refuses_code_that_was_edited(folder):
    islands.solve(
        problem_from("bowls:Bowl", {}), out="run", epochs=1, backend="inline", mlflow=False
    )
    Path("shapes.py").write_text("def square(x):\n    return abs(x).sum(axis=1)\n")
    with pytest.raises(islands.InputError, match=r"shapes\.py: this file has changed"):
        islands.resume("run", epochs=1)


def test_ray_goes_on_without_the_files_and_ends_as_inline_does(folder, monkeypatch):
    from pymoo.algorithms.moo.sms import SMSEMOA

    problem, out = problem_from("problems:Bowl", {}), folder.parent / "run"
    settings = {
        "algorithm": ["nsga2", SMSEMOA(10), "adaptive"],
        "backend": "inline",
        "mlflow": False,
    }
    whole = islands.solve(problem, epochs=4, **settings)
    islands.solve(problem, epochs=1, out=out, **settings)
    monkeypatch.chdir(folder.parent)
    shutil.rmtree(folder)
    subprocess.run([*COMMAND, "resume", out, "--epochs", "3", "--backend", "ray"], check=True)
    assert islands.open_run(out).front.equals(whole.front)


def test_the_example_finds_beams_that_hold():
    example = runpy.run_path(str(Path(__file__).parents[3] / "examples/pymoo/beam.py"))
    result = islands.solve(example["Beam"](), generations=4, backend="inline", mlflow=False)
    assert result.feasible
    assert len(result.front) > 10
