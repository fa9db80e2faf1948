"""A user's program that uses everything which release 0.1.0 made public.

It must run on every later release, so add to it but take nothing away. It relies on nothing that
a better search could change, such as the teams that a seed gives.

    python -m tests.released.program
"""

import json
import os
import shlex
import shutil
import tempfile
from contextlib import chdir, contextmanager
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

import islands
from tests.islands.commands import command

PEOPLE = """\
id,name,section,gender,zone,last,mark,sure,free,likes,avoids,first,lat,lon,python,design
a,Ash,am,f,east,1,9,low,Mon; Tue,Birch,Fir,Red,52,13,0.9,0
b,Birch,am,m,east,1,4,high,Mon,Ash; Cedar,,Red,48,2,0.4,0.8
c,Cedar,am,f,west,2,7,low,Tue; Wed,Hazel,,Blue,51,0,0,0.6
d,Date,am,m,west,2,5,medium,Wed,Elm,Ash,Blue,41,12,0.7,0.2
e,Elm,pm,f,east,3,8,high,Mon; Wed,Date,,Red,40,-3,0.8,0
f,Fir,pm,m,east,3,3,medium,Tue,Gum,,Blue,59,18,0,0.9
g,Gum,pm,f,west,4,6,low,Mon; Tue,Fir,Birch,Red,50,14,0.3,0.5
h,Hazel,pm,m,west,4,2,high,Wed,Cedar,,Blue,47,19,0.6,0.1
"""
PROBLEM = """
[people]
file = "people.csv"

[teams]
size = 4

[[objective]]
name = "friends"
kind = "cohesion"
likes = "likes"
dislikes = "avoids"

[[objective]]
kind = "balance"
column = "mark"

[[rule]]
kind = "apart"
people = ["a", "f"]
"""
GRID = """
format = 1
name = "sizes"
problems = ["problem.toml"]
seeds = 1
measure = "best.friends"
most_cells = 20

[settings]
epochs = 1
islands = 1

[axes]
population = [4, 6]

[[variant]]
name = "published"
local_search = false
migration_interval = 2
"""
OWN_MODULE = """
from pymoo.problems import get_problem

def problem():
    return get_problem("zdt1", n_var=3)
"""
IDS = list("abcdefgh")
HALVES = pd.DataFrame({"team": ["Team 1"] * 4 + ["Team 2"] * 4, "person": IDS})
INLINE = {"backend": "inline", "mlflow": False}
QUIET = "--backend inline --no-mlflow"
STEPS = []


def step(function):
    STEPS.append(function)
    return function


def take(function):
    """Take a step in the current folder, which must be empty."""
    Path("people.csv").write_text(PEOPLE)
    Path("problem.toml").write_text(PROBLEM)
    Path("grid.toml").write_text(GRID)
    function()


def run(line, code=0):
    """Run `islands LINE`, require that exit code, and give what it printed."""
    return command(*shlex.split(line), code=code).out


@contextmanager
def raises(kind):
    try:
        yield
    except kind:
        return
    raise AssertionError(f"There was no {kind.__name__}.")


def summary_of(folder):
    return json.loads(Path(folder, "run.json").read_text())


def places_everyone(teams):
    return sorted(teams["person"]) == IDS


class Parabolas(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=2, n_obj=2, xl=-1.0, xu=2.0)

    def _evaluate(self, x, out):
        out["F"] = [(x**2).sum(), ((x - 1) ** 2).sum()]


class Faulty(Parabolas):
    def _evaluate(self, x, out):
        raise RuntimeError("The simulator is out of order.")


@step
def load_build_and_score():
    problem = islands.load(path="problem.toml")
    assert isinstance(problem, islands.Problem)
    assert list(problem.ids) == IDS
    assert len(problem.people) == len(problem.seat_roles) == 8
    assert list(problem.team_names) == ["Team 1", "Team 2"]
    aims = [(each.name, each.maximise) for each in problem.objectives]
    assert aims == [("friends", True), ("balance", False)]
    assert all(isinstance(note, str) for note in problem.notes)

    score = islands.score(problem=problem, teams=HALVES)
    assert isinstance(score, islands.Score)
    assert np.allclose([score.objectives["friends"], score.objectives["balance"]], [0.5, 1.5])
    assert score.feasible
    assert score.violation == 0
    assert not score.broken
    assert all(isinstance(note, str) for note in score.notes)
    assert score.teams["size"].tolist() == [4, 4]
    HALVES.assign(person=list("afcdebgh")).to_csv("together.csv", index=False)
    broken = islands.score(problem, "together.csv")
    assert (broken.feasible, broken.violation, len(broken.broken)) == (False, 1, 1)

    Path("data").mkdir()
    shutil.move("people.csv", "data")
    description = {
        "people": {"file": "people.csv"},
        "teams": {"count": 2},
        "objective": [{"kind": "balance", "column": "mark"}],
    }
    built = islands.build(description=description, folder="data", name="spring")
    assert built.name == "spring"
    assert np.isclose(islands.score(built, HALVES).objectives["balance"], 1.5)


@step
def use_every_key_of_a_problem():
    """The expected scores are those that the release gave."""
    people = pd.read_csv("people.csv")
    pairs = pd.DataFrame({"from": ["a", "b", "e"], "to": ["b", "c", "h"], "value": [1, -0.5, 0.5]})
    scale = ["low", "medium", "high"]
    days = pd.DataFrame({"Mon": ["yes", "no"] * 4, "Tue": ["yes"] * 8})
    objectives = {
        "mix": {"column": "section", "weight": 2},
        "no_lone": {"column": "sure", "values": ["high"]},
        "distinct": {"column": "last", "over": "worst"},
        "alike": {"column": "zone"},
        "narrow": {"column": "sure", "order": scale},
        "cost": {"column": "mark"},
        "overlap": {"columns": ["Mon", "Tue"], "at_least": 2},
        "disagreement": {"columns": ["mark", "last"], "level": "interval"},
        "cohesion": {"matrix": np.arange(64).reshape(8, 8) % 3 - 1},
        "trust": {"pairs": pairs, "emotional": "design", "weights": [0.5, 0.25, 0.25]},
        "geography": {"columns": ["lat", "lon"]},
        "communication": {"measure": "diameter"},
        "choices": {"columns": ["first"]},
        "moves": {"name": "changes"},
    }
    everyone = {
        "people": {"file": people.join(days), "id": "id", "name": "name", "repeats": "last"},
        "teams": {"count": 2, "min_size": 3, "max_size": 5, "names": ["Red", "Blue"]},
        "skills": {"file": pd.DataFrame({"person": IDS, "skill": ["x", "y"] * 4, "level": 1})},
        "network": {"ties": nx.path_graph(IDS), "tie_decay": 0.2, "unreachable": 50},
        "replan": {
            "file": pd.DataFrame({"team": ["Red"] * 3 + ["Blue"] * 5, "person": IDS}),
            "lock": ["Red"],
        },
        "objective": [
            *({"kind": kind, **keys} for kind, keys in objectives.items()),
            {"kind": "communication", "name": "sum"},
            {"kind": "communication", "name": "tree", "measure": "mst"},
        ],
        "rule": [
            {"kind": "together", "people": ["Ash", "Birch"]},
            {"kind": "fixed", "people": ["h"], "team": "Blue"},
            {"kind": "count", "column": "gender", "value": "f", "min": 1, "max": 3},
        ],
    }
    colours = HALVES.assign(team=["Red"] * 4 + ["Blue"] * 4)
    expected = {"mix": 16, "no_lone": 1, "distinct": 2, "alike": 4, "narrow": 4, "cost": 44}
    expected |= {"overlap": 2, "disagreement": -0.66714, "cohesion": 0.75, "trust": 4.825}
    expected |= {"geography": 15053.24, "communication": 6, "sum": 20, "tree": 6}
    scores_as(everyone, colours, expected | {"choices": 4, "changes": 1})

    history = pd.DataFrame(
        {
            "project": ["P", "Q", "R"],
            "year": [2020, 2022, 2024],
            "people": ["a; b; c", "c; d; e", "e; f; g; h"],
            "skills": ["python", "python; design", "design"],
        }
    )
    limits = {"min_total": {"mark": 5}, "max_total": {"mark": 30}}
    chosen = {
        "people": {"file": people[["id", "mark"]]},
        "network": {"history": history, "now": 2025, "skill_decay": 0.01, "min_shared": 1},
        "team": [
            {"name": "Red", "roles": {"python": 0.01, "design": 0.01}, "multi_role": True},
            {"name": "Blue", "min_size": 2, "max_size": 3, "skills": ["design"], **limits},
        ],
        "objective": [{"kind": k} for k in ("expertise", "depth", "breadth", "communication")],
    }
    seats = {"team": ["Red", "Red", "Blue", "Blue"], "role": ["python", "design", "", ""]}
    expected = {"expertise": 0.41619, "depth.Blue": 0.40857, "breadth.Blue": 0.40857}
    expected["communication"] = 0.6
    scores_as(chosen, pd.DataFrame({"person": list("ccef"), **seats}), expected)

    people[:7].to_excel("answers.xlsx", sheet_name="Form", index=False)
    answers = {"file": "answers.xlsx", "sheet": "Form", "roster": people[["id", "gender"]]}
    mixed = {"people": answers | {"absent": "include"}}
    mixed["objective"] = [{"kind": "mix", "column": "section"}]
    named = [{"name": "Red", "size": 4}, {"name": "Blue", "size": 4}]
    for teams in (
        {"teams": {"quotas": np.full((2, 2), 2), "by": "gender"}},
        {"teams": {"place_everyone": True}, "team": named},
    ):
        assert islands.score(islands.build(mixed | teams), colours).feasible
    within = islands.build(mixed | {"teams": {"size": 2, "within": "gender"}})
    assert len(within.team_names) == 4


def scores_as(description, teams, expected):
    score = islands.score(islands.build(description), teams)
    assert score.feasible, score.broken
    assert score.objectives.keys() == expected.keys(), score.objectives
    for name, value in expected.items():
        assert np.isclose(score.objectives[name], value, rtol=1e-4), (name, score.objectives)


@step
def solve_and_read_the_result():
    problem = islands.load("problem.toml")
    result = islands.solve(problem, out="run", **INLINE)
    assert isinstance(result, islands.Result)
    assert result.feasible
    assert Path(result.folder).samefile("run")
    assert list(result.front) == ["solution", "friends", "balance", "violation"]
    assert {"solution", "team", "person", "role"} <= set(result.solutions)
    assert {"epoch", "island", "algorithm", "overall.hypervolume"} <= set(result.history)
    assert places_everyone(result.teams)
    assert result.summary["recommended"] == result.recommended == result.pick().solution
    assert result.summary["stop_reason"] == "complete"
    assert result.reason
    assert all(isinstance(note, str) for note in result.notes)
    written = "report.html teams.csv teams.xlsx front.csv solutions.parquet history.parquet"
    assert all(Path("run", name).is_file() for name in written.split())

    choice = result.pick(solution=1)
    assert isinstance(choice, islands.Choice)
    assert (choice.solution, choice.violation, list(choice.remarks)) == (1, 0, [])
    scored = islands.score(problem, choice.teams).objectives
    assert all(np.isclose(scored[name], value) for name, value in choice.objectives.items())
    most, least = result.front["friends"].max(), result.front["balance"].min()
    assert result.pick(weights={"balance": 0}).objectives["friends"] == most
    assert result.pick(at_least={"friends": most}).objectives["friends"] == most
    assert result.pick(at_most={"balance": least}, knee=True).objectives["balance"] == least
    assert result.plot_front(solution=1).axes
    assert result.plot_history().axes
    pd.testing.assert_frame_equal(islands.open_run(folder="run").front, result.front)


@step
def solve_with_every_setting_and_resume():
    result = islands.solve(
        problem="problem.toml",
        out=Path("run"),
        progress=True,
        seed=3,
        islands=4,
        algorithm=["nsga2", "moca", "ga", "aco"],
        generations=4,
        objectives=["friends", "balance"],
        weights={"friends": 2},
        local_search=False,
        front_size=5,
        population=6,
        crossover=0.5,
        mutation=0.5,
        topology="torus",
        migration="async",
        migration_interval=2,
        migrants=2,
        selection="random",
        replacement="random",
        backend="inline",
        patience=600,
        mlflow=False,
        log_teams=False,
    )
    assert (result.summary["seed"], result.summary["stop_reason"]) == (3, "generations")
    assert result.summary["settings"]["topology"] == "torus"
    assert len(result.front) <= 5

    small = {"islands": 2, "population": 6, "out": "run", **INLINE}
    with raises(OSError):
        islands.solve("problem.toml", epochs=1, **small)
    one = islands.solve("problem.toml", evaluations=50, compromise=True, overwrite=True, **small)
    assert len(one.front) == 1
    timed = islands.solve("problem.toml", time=0.05, overwrite=True, **small)
    assert places_everyone(timed.teams)
    islands.solve("problem.toml", epochs=1, overwrite=True, **small)
    more = islands.resume(
        folder="run", epochs=1, progress=True, backend="inline", patience=600, mlflow=False
    )
    assert more.summary["epochs"] == 2
    for went_on in (
        islands.resume("run", generations=1),
        islands.resume("run", evaluations=1),
        islands.resume("run", time=0.05),
    ):
        assert went_on.summary["generations"] > more.summary["generations"]
        more = went_on


@step
def meet_the_errors():
    Path("wrong.toml").write_text(PROBLEM.replace('"mark"', '"marc"'))
    try:
        islands.load("wrong.toml")
    except ValueError as error:
        refusal = error
    assert isinstance(refusal, islands.InputError)
    assert "marc" in refusal.cause
    assert refusal.file
    own = islands.InputError(cause="It is blank.", file="people.csv", place="row 3")
    assert (own.cause, own.file, own.place) == ("It is blank.", "people.csv", "row 3")
    with raises(islands.WorkFailed):
        islands.solve(Faulty(), epochs=1, **INLINE)

    run("check wrong.toml", code=2)
    Path("impossible.toml").write_text(
        '[people]\nfile = "people.csv"\n[[team]]\nname = "Pair"\nsize = 2\n'
        "min_total = { python = 1.7, design = 1.7 }\n"
    )
    run(f"solve impossible.toml {QUIET}", code=3)


@step
def give_an_address():
    """The inline back end refuses any address, so no cluster is needed and none is called."""
    islands.solve("problem.toml", out="run", **INLINE)
    with raises(islands.InputError):
        islands.solve("problem.toml", address="auto", **INLINE)
    with raises(islands.InputError):
        islands.resume("run", address="auto", **INLINE)
    with raises(islands.InputError):
        islands.sweep("grid.toml", address="auto", **INLINE)
    run(f"solve problem.toml --address auto {QUIET}", code=2)
    run(f"resume run --address auto {QUIET}", code=2)
    run(f"sweep grid.toml --address auto {QUIET}", code=2)


@step
def work_with_pymoo():
    result = islands.solve(Parabolas(), generations=2, islands=2, **INLINE)
    assert list(result.front) == ["solution", "f1", "f2", "violation"]
    assert list(result.solutions) == ["solution", "x1", "x2"]
    assert result.folder is None
    mixed = islands.solve(Parabolas(), algorithm=["nsga2", SMSEMOA(pop_size=4)], epochs=2, **INLINE)
    assert mixed.feasible
    Path("a_users_module.py").write_text(OWN_MODULE)
    for name in ("zdt1", "a_users_module:problem", "a_users_module.py:problem"):
        run(f"solve {name} --epochs 1 --islands 1 --overwrite {QUIET}")

    problem = islands.to_pymoo(problem="problem.toml")
    assert problem.name() == problem.team_problem.name
    assert [each.name for each in problem.objectives] == ["friends", "balance"]
    assert set(problem.operators()) == {"sampling", "crossover", "mutation", "eliminate_duplicates"}
    for operators in (problem.operators(), {"repair": problem.repair()}):
        found = minimize(problem, NSGA2(pop_size=8, **operators), ("n_gen", 3), seed=1)
        scored = islands.score(problem.team_problem, problem.teams(x=found.X[0])).objectives
        assert np.allclose(found.F[0], [-scored["friends"], scored["balance"]])
    result = islands.solve(problem, epochs=1, islands=2, **INLINE)
    assert places_everyone(problem.teams(result.teams))


@step
def sweep():
    grid = {
        "format": 1,
        "name": "made-up",
        "generate": [{"kind": "roster", "people": 8, "nominations": 2}],
        "seeds": [4],
        "settings": {"epochs": 1, "islands": 1, "population": 4},
    }
    assert islands.sweep(grid, **INLINE).cells["seed"].tolist() == [4]
    assert Path("sweep-made-up/cells.csv").is_file()
    result = islands.sweep(
        grid="grid.toml",
        problems=[islands.load("problem.toml")],
        seeds=2,
        out="sweep-made-up",
        overwrite=True,
        progress=True,
        backend="inline",
        patience=600,
        mlflow=False,
    )
    assert isinstance(result, islands.SweepResult)
    assert result.measure == "best.friends"
    assert result.cells["status"].tolist() == ["done"] * 4
    assert {"median", "iqr", "rank", "p", "verdict"} <= set(result.summary)
    assert len(result.verdicts) == 1
    assert Path(result.folder).samefile("sweep-made-up")
    assert result.mlflow_run_id is None

    Path("other.toml").write_text(PROBLEM.replace("size = 4", "size = 2"))
    run(
        "sweep grid.toml --problems problem.toml other.toml --seeds 1 --out sweep-made-up "
        "--overwrite --backend inline --patience 600 --no-mlflow"
    )
    assert pd.read_csv("sweep-made-up/cells.csv")["status"].tolist() == ["done"] * 4


@step
def solve_a_table_from_the_command_line():
    people = pd.read_csv("people.csv")
    pd.concat([people, people[:1]]).to_excel("form.xlsx", sheet_name="Answers", index=False)
    run(
        "solve form.xlsx --sheet Answers --id id --repeats last --size 2 --within section "
        "--mix gender --mix zone --alike zone --distinct last --narrow mark --balance mark "
        f"--likes likes --dislikes avoids {QUIET}"
    )
    assert list(pd.read_csv("run/front.csv")) == ["solution", "fit", "cohesion", "violation"]
    assert places_everyone(pd.read_csv("run/teams.csv"))
    run(f"solve people.csv --count 2 --balance mark --algorithm exhaustive --time 60 {QUIET}")
    assert np.isclose(pd.read_csv("run-2/front.csv")["balance"][0], 0)

    people.to_excel("form.xlsx", sheet_name="Answers", index=False)
    run("init form.xlsx --sheet Answers --size 4 --out first.toml")
    run("init people.csv --size 2", code=2)
    run("init people.csv --size 2 --overwrite")
    assert len(islands.load("problem.toml").team_names) == 4
    assert "8 people" in run("check first.toml")


@step
def solve_and_resume_from_the_command_line():
    run(
        "solve problem.toml --out spring --generations 2 --seed 3 --algorithm nsga2,moca "
        "--objectives friends,balance --weights friends=2 --no-local-search --front-size 5 "
        "--population 6 --crossover 0.5 --mutation 0.5 --islands 2 --topology ring "
        "--migration sync --migration-interval 1 --migrants 2 --selection best "
        "--replacement worst --backend inline --patience 600 --no-mlflow"
    )
    settings = summary_of("spring")["settings"]
    assert (settings["algorithm"], settings["local_search"]) == (["nsga2", "moca"], False)
    run("resume spring --generations 2 --backend inline --patience 600 --no-mlflow")
    assert summary_of("spring")["generations"] == 4
    run("resume spring --epochs 1")
    run("resume spring --evaluations 1")
    run("resume spring --time 0.05")
    assert summary_of("spring")["stop_reason"] == "time"
    run(f"solve . --out spring --overwrite --evaluations 50 --compromise --islands 1 {QUIET}")
    assert summary_of("spring")["front_size"] == 1
    for topology in ("full", "random", "none"):
        options = f"--topology {topology} --population 4 --no-local-search --migration-interval 1"
        run(f"solve spring --out {topology} --epochs 2 {options} {QUIET}")

    Path("pair.toml").write_text(
        '[people]\nfile = "people.csv"\n[[team]]\nname = "Pair"\nroles = ["python", "design"]\n'
        '[[objective]]\nkind = "expertise"\n'
    )
    for algorithm in ("graph", "exact"):
        run(f"solve pair.toml --algorithm {algorithm} --islands 1 --out {algorithm} {QUIET}")
        assert np.isclose(pd.read_csv(f"{algorithm}/front.csv")["expertise"][0], 1.8)
    assert summary_of("exact")["proven"]


@step
def pick_score_and_report_from_the_command_line():
    run(f"solve problem.toml {QUIET}")
    run("pick run 1")
    run("pick run --solution 1 --out one.csv")
    assert Path("one.csv").read_bytes() == Path("run/solution-1.csv").read_bytes()
    run("pick run --knee --at-least friends=-9 --at-most balance=99 --out one.csv --overwrite")
    run("pick run --weights friends=3,balance=0 --out friends.xlsx")
    score = json.loads(run("score run friends.xlsx --json"))
    assert {"objectives", "violation", "feasible", "broken", "notes", "teams"} <= set(score)
    assert np.isclose(score["objectives"]["friends"], pd.read_csv("run/front.csv").friends.max())
    assert "friends" in run("score problem.toml one.csv")
    Path("run/report.html").unlink()
    run("report run")
    assert Path("run/report.html").is_file()


@step
def generate_and_compile():
    run("generate roster --out class --seed 1 --people 12 --size 3 --nominations 2")
    assert len(islands.load("class/problem.toml").team_names) == 4
    run("generate cohesion --out firm --seed 1 --people 12 --teams 2 --departments 2 --questions 3")
    run("generate grouping --out groups --seed 1 --people 12 --teams 2")
    run("generate squads --out contest --seed 1 --law poisson --people 12 --skills 4 --teams 2")
    for folder in ("firm", "groups", "contest"):
        problem = islands.load(f"{folder}/problem.toml")
        assert (len(problem.ids), len(problem.team_names)) == (12, 2)
    run(
        "generate experts --out network --seed 1 --people 100 --degree 8 --skills 30 "
        "--mixing 0.2 --eligible 60"
    )
    assert len(islands.load("network/setting-1.toml").ids) == 100
    run("compile")


@step
def search_on_ray_and_log_to_mlflow():
    run("solve problem.toml --epochs 1 --islands 1 --backend ray --log-teams")
    assert Path("mlflow.db").is_file()
    run("sync run")
    assert summary_of("run")["mlflow_run_id"]
    assert list(Path("mlartifacts").rglob("teams.csv"))


if __name__ == "__main__":
    for name in ("MLFLOW_TRACKING_URI", "RAY_ADDRESS"):  # your own store and cluster stay untouched
        os.environ.pop(name, None)
    for each in STEPS:
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
            take(each)
    print(f"All {len(STEPS)} steps ran on {Path(islands.__file__).parent}.")
