"""How the folder `0.1.0/` was made. It is a record: do not run it to make a test pass.

It works only with that release (commit 7063eef), whose internals it uses to stop runs at known
moments. With the release unpacked in RELEASE, and from a folder that holds no copy of the project:

    PYTHONPATH=RELEASE python make_0_1_0.py NEW_FOLDER
"""

import hashlib
import inspect
import json
import os
import pickle
import shutil
import signal
import sys
import tempfile
from contextlib import ExitStack, chdir, contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from unittest.mock import patch

import networkx as nx
import numpy as np
import pandas as pd
import typer
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.operators.crossover.ux import UX
from pymoo.util.archive import MultiObjectiveArchive

import islands
from tests.islands.commands import EXAMPLES, QUIET, command

GONE = "/gone"  # stands for the folder of the input files, which a reader of the run does not have
INLINE = {"backend": "inline", "mlflow": False}
SMALL = {"islands": 2, "population": 6, "migrants": 2, "front_size": 8, **INLINE}
PLAIN = {"local_search": False, "generations": 4, "migration_interval": 2}

OWN_CODE = '''"""A user's own pymoo problems."""

from functools import lru_cache

import pandas as pd
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real

from islands import InputError, score


@lru_cache(maxsize=8)
def price(metal):
    return {"steel": 1.0, "brass": 2.0, "titanium": 5.0}[metal]


class Beam(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=2, n_obj=2, n_ieq_constr=1, xl=0.01, xu=0.1)

    def _evaluate(self, x, out):
        out["F"] = [7850 * x[0] * x[1], 4e-5 / (x[0] * x[1] ** 3)]
        out["G"] = [4.8e-5 / (x[0] * x[1] ** 2) - 1]


class Bracket(ElementwiseProblem):
    def __init__(self):
        variables = {
            "width": Real(bounds=(1, 5)),
            "bolts": Integer(bounds=(1, 8)),
            "ribbed": Binary(),
            "metal": Choice(options=["steel", "brass", "titanium"]),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out):
        cost = price(x["metal"]) * x["width"] + x["bolts"] + x["ribbed"]
        out["F"] = [cost, 1 / (price(x["metal"]) * x["width"] * x["bolts"] + x["ribbed"])]
        out["G"] = [2 - x["bolts"]]


class Seating(ElementwiseProblem):
    """Holds a team problem, and calls team-islands to score an ordering of its people."""

    def __init__(self, teams):
        super().__init__(n_var=len(teams.ids), n_obj=1, vtype="permutation")
        self.teams = teams

    def _evaluate(self, x, out):
        people = [self.teams.ids[number] for number in x]
        table = pd.DataFrame({"team": [1] * 4 + [2] * 4, "person": people})
        try:
            out["F"] = [score(self.teams, table).objectives["balance"]]
        except InputError:
            out["F"] = [float("nan")]
'''

GRID = """format = 1
name = "stored"
seeds = 2
problems = ["marks.toml"]

[[generate]]
kind = "squads"
people = 12
skills = 4
teams = 2

[settings]
islands = 2
front_size = 4

[[variant]]
name = "evolved"
algorithm = "nsga2"
population = 6
epochs = 1

[[variant]]
name = "exact"
algorithm = "exact"
"""
MARKS = pd.DataFrame({"id": list("abcdefgh"), "mark": [9, 4, 7, 5, 8, 3, 6, 7]})
MARKS_PROBLEM = """[people]
file = "marks.csv"

[teams]
size = 4

[[objective]]
kind = "balance"
column = "mark"
"""


def without_paths(problem):
    origins = problem.inputs.origins
    origins.update({label: f"{GONE}/{Path(path).name}" for label, path in origins.items()})
    return problem


def example(name):
    return without_paths(islands.load(EXAMPLES / name / "problem.toml"))


def own_module():
    """A user's module whose code knows its file by a relative name, as pickles hold that name."""
    Path("own.py").write_text(OWN_CODE)
    module = sys.modules["own"] = ModuleType("own")
    module.__file__ = "own.py"
    exec(compile(OWN_CODE, "own.py", "exec"), vars(module))
    return module


def from_frames():
    ties = nx.relabel_nodes(nx.cycle_graph(8), dict(enumerate(MARKS.id)))
    description = {
        "people": {"file": MARKS},
        "teams": {"size": 4},
        "network": {"ties": ties},
        "objective": [
            {"kind": "balance", "column": "mark"},
            {"kind": "communication"},
            {"kind": "cohesion", "matrix": np.arange(64).reshape(8, 8) % 3 - 1},
        ],
        "rule": [{"kind": "apart", "people": ["a", "b"]}],
    }
    return islands.build(description, name="frames")


@contextmanager
def after_epoch(number, action):
    """Runs have a checkpoint in every epoch, and do this as that epoch ends."""

    def epoch(_, archipelago):
        if archipelago.epochs == number:
            action()

    with (
        patch("islands.progress.Display.epoch", epoch),
        patch("islands.run.CHECKPOINT_SECONDS", 0),
        patch("islands.run.CHECKPOINT_SHARE", float("inf")),
    ):
        yield


def ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


def team_runs():
    for algorithm, with_search, without in (
        ("nsga2", "class", "departments"),
        ("moca", "experts", "experts"),
        ("ga", "skills-and-cohesion", "squads"),
        ("aco", "squads", "departments"),
    ):
        same = {"algorithm": algorithm, **SMALL}
        islands.solve(example(with_search), epochs=2, out=f"runs/{algorithm}", **same)
        islands.solve(example(without), out=f"runs/{algorithm}-plain", **PLAIN, **same)
    two = {"islands": 2, "front_size": 8, **INLINE}
    islands.solve(example("experts"), algorithm="graph", epochs=1, out="runs/graph", **two)
    islands.solve(example("squads"), algorithm="exact", out="runs/exact", **two)
    islands.solve(from_frames(), algorithm="exhaustive", out="runs/exhaustive-frames", **two)
    weighted = {"compromise": True, "weights": {"depth": 2}}
    islands.solve(example("squads"), epochs=2, out="runs/compromise", **weighted, **SMALL)

    # This one is as a plain command leaves it: on Ray, logged to MLflow, and with no budget.
    table = ("--id", "Name", "--size", 5, "--mix", "Gender", "--alike", "When can you meet?")
    table += ("--likes", "Who would you like to work with?", "--islands", 2, "--population", 6)
    command("solve", EXAMPLES / "class/survey.csv", *table, "--out", "runs/table-with-flags")

    shutil.copytree(EXAMPLES / "class", "class")
    shutil.copy("runs/nsga2/teams.csv", "class/earlier.csv")
    with open("class/problem.toml", "a") as file:
        file.write('\n[replan]\nfile = "earlier.csv"\nlock = ["Team 2"]\n')
    islands.solve("class/problem.toml", epochs=2, out="runs/replan", **SMALL)


def stopped_runs():
    def copy_and_stop():
        shutil.copytree("runs/interrupted", "unfinished/killed")
        ctrl_c()

    with after_epoch(2, copy_and_stop):
        islands.solve(example("departments"), epochs=4, out="runs/interrupted", **SMALL)

    with after_epoch(1, lambda: shutil.copytree("whole", "unfinished/killed-at-the-start")):
        islands.solve(example("departments"), epochs=2, out="whole", **SMALL)
    Path("unfinished/killed-at-the-start/checkpoint/state-000002.bin").unlink()

    # The release cannot open this folder again, as it checks the new budget against the whole job.
    marks = np.random.default_rng(0).uniform(0, 10, 20).round(3)
    pd.DataFrame({"id": range(1, 21), "m": marks}).to_csv("twenty.csv", index=False)
    out = "runs/exhaustive-resumed-for-a-time"
    search = ("--size", 4, "--balance", "m", "--algorithm", "exhaustive", *QUIET)
    with after_epoch(1, ctrl_c):
        command("solve", "twenty.csv", *search, "--out", out, code=130)
    command("resume", out, "--time", 3)


def pack_without_paths(problem, algorithms):
    """Some of pymoo's functions are pickled whole, with the place where pymoo is installed."""
    with ExitStack() as hidden:
        for name, module in list(sys.modules.items()):
            if name.startswith("pymoo."):
                place = f"{GONE}/{name.replace('.', '/')}"
                names = {"__file__": f"{place}.py", "__path__": [place]}
                for key in names.keys() & vars(module).keys():
                    hidden.enter_context(patch.object(module, key, names[key]))
        return import_module("islands.pymoo_bridge.shipping").pack(problem, algorithms)


@patch("islands.pymoo_bridge.intake.pack", pack_without_paths)
def pymoo_runs():
    own, small = own_module(), {"epochs": 2, **SMALL}
    given = {name: value for name, value in small.items() if name != "population"}
    islands.solve(own.Beam(), out="runs/pymoo-own-class", **small)
    islands.solve(own.Bracket(), out="runs/pymoo-mixed-variables", **small)
    islands.solve(own.Seating(from_frames()), out="runs/pymoo-calling-score", **small)
    algorithms = [SMSEMOA(pop_size=4), NSGA2(pop_size=4, archive=MultiObjectiveArchive())]
    islands.solve(own.Beam(), algorithm=algorithms, out="runs/pymoo-algorithm-objects", **given)
    named = ("--epochs", 2, "--islands", 2, "--front-size", 8, *QUIET)
    command("solve", "bnh", *named, "--out", "runs/pymoo-named")

    islands.solve(islands.to_pymoo(example("experts")), out="runs/to-pymoo", **small)
    problem = islands.to_pymoo(example("departments"))
    ours = problem.operators()
    algorithms = [
        NSGA2(pop_size=4, **ours),
        NSGA2(pop_size=4, sampling=ours["sampling"], crossover=UX(), repair=problem.repair()),
    ]
    islands.solve(problem, algorithm=algorithms, out="runs/to-pymoo-operators", **given)


def pickles():
    Path("pickles").mkdir()
    problem = islands.to_pymoo(example("class"))
    algorithm = NSGA2(pop_size=6, repair=problem.repair(), **problem.operators())
    for name, thing in (("problem", example("class")), ("to-pymoo", problem), ("nsga2", algorithm)):
        Path(f"pickles/{name}.pickle").write_bytes(pickle.dumps(thing))


def sweeps():
    Path("sweeps").mkdir()
    with chdir("sweeps"):
        Path("grid.toml").write_text(GRID)
        Path("marks.toml").write_text(MARKS_PROBLEM)
        MARKS.to_csv("marks.csv", index=False)
        islands.sweep("grid.toml", out="finished", backend="inline")
        store = import_module("islands.sweeps.store").SweepStore
        keep = store.keep

        def keep_and_stop(*arguments):
            keep(*arguments)
            ctrl_c()

        with patch.object(store, "keep", keep_and_stop):
            islands.sweep("grid.toml", out="pending", **INLINE)


def answers():
    """What the release said of each run that it could open, beyond what its files hold."""
    found = {}
    for folder in sorted(Path("runs").iterdir()):
        with patch("islands.teams.search.check_exhaustive", return_value=""):
            result = islands.open_run(folder)
        last = list(result.summary["weights"])[-1]
        found[folder.name] = {
            "maximise": result._outcome.maximise,
            "knee": result.pick(knee=True).solution,
            "weights": {last: 9},
            "weighted": result.pick(weights={last: 9}).solution,
        }
    return found


def interface():
    """The signatures, attributes, commands and flags, with their defaults."""
    problem = islands.to_pymoo(example("class"))
    functions = {name: getattr(islands, name) for name in islands.__all__ if name.islower()}
    functions["InputError"] = islands.InputError
    for name in ("pick", "plot_front", "plot_history"):
        functions[f"Result.{name}"] = getattr(islands.open_run("runs/nsga2"), name)
    for name in ("name", "operators", "repair", "teams"):
        functions[f"to_pymoo().{name}"] = getattr(problem, name)

    def signature(function):
        whole = inspect.signature(function)
        bare = [each.replace(annotation=each.empty) for each in whole.parameters.values()]
        return str(inspect.Signature(bare))

    def commands(group, before=""):
        for name, each in group.commands.items():
            if hasattr(each, "commands"):
                yield from commands(each, f"{name} ")
                continue
            flags = [flag for flag in each.params if flag.opts[0].startswith("--")]
            yield before + name, {flag.opts[0]: flag.default for flag in flags}

    def public(thing):
        return [name for name in dir(thing) if not name.startswith("_")]

    result = islands.open_run("runs/nsga2")
    return {
        "names": islands.__all__,
        "signatures": {name: signature(function) for name, function in functions.items()},
        "attributes": {
            "Result": public(result),
            "Choice": public(result.pick()),
            "Score": public(islands.score(example("class"), result.teams)),
            "SweepResult": list(islands.SweepResult.__dataclass_fields__),
            "InputError": ["cause", "file", "place"],
            # A problem's other fields are the search's own.
            "Problem": ["name", "ids", "people", "team_names", "seat_roles", "objectives", "notes"],
            "to_pymoo()": ["name", "objectives", "operators", "repair", "team_problem", "teams"],
        },
        "commands": dict(commands(typer.main.get_command(import_module("islands.cli.app").app))),
    }


def hide_origins(manifest):
    """Put a made-up folder in place of this machine's, and seal the file again."""
    header = json.loads(manifest.read_bytes().splitlines()[1])
    origins = header["manifest"]["origins"]
    origins.update({label: f"{GONE}/{Path(path).name}" for label, path in origins.items()})
    body = json.dumps(header, separators=(",", ":")).encode() + b"\n"
    digest = hashlib.sha256(b"1\n" + body).hexdigest().encode()
    manifest.write_bytes(b"team-islands 1 %s\n%s" % (digest, body))


def keep_little(target):
    for checkpoint in Path().glob("*/*/checkpoint"):
        hide_origins(checkpoint / "input/manifest.bin")
        for older in sorted(checkpoint.glob("state-*"))[:-1]:
            older.unlink()
    for history in Path("runs").glob("*/history.parquet"):
        if history.parent.name not in ("interrupted", "pymoo-named"):
            history.unlink()
    unwanted = shutil.ignore_patterns("*.html", "*.xlsx", "maps", "mlflow.db*", "mlartifacts")
    for folder in ("runs", "unfinished", "pickles", "sweeps"):
        shutil.copytree(folder, target / folder, ignore=unwanted)
    (target / ".gitattributes").write_text("* -text\n")


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    target.mkdir()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for step in (team_runs, stopped_runs, pymoo_runs, pickles, sweeps):
            step()
        for record in (answers, interface):
            text = json.dumps(record(), indent=1, default=str)
            (target / f"{record.__name__}.json").write_text(text + "\n")
        keep_little(target)
