"""`islands solve` as users call it: from tables and files, with good input and bad."""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

import islands
from tests.islands import commands
from tests.islands.commands import (
    CLASS,
    EXAMPLES,
    QUIET,
    command,
    contents,
    refusal,
    summary,
    teams,
)

BRIEFLY = ("--epochs", 2, *QUIET)
NAMES = ["=x", "[red]Bo[/red]", "\x1b]0;Cy\x07", "+4", "Dé", "NA", "007", "@h", ":smile:"]
PEOPLE = '[people]\nfile = "roster.csv"\n'
MIX = '[[objective]]\nkind = "mix"\ncolumn = "gender"\n'


@pytest.fixture(autouse=True)
def roster(here):
    people = pd.DataFrame(
        {
            "name": [*NAMES, "Jo", "Kim", "Lou"],
            "gender": list("fm" * 6),
            "time_zone": ["CET"] * 4 + ["EST"] * 4 + ["JST"] * 4,
            "section": list("AABB" * 3),
            "course": "Art",
        }
    )
    people.to_csv("roster.csv", index=False)
    plain = {"options": {"strings_to_formulas": False}}
    readable = people.replace(NAMES[2], "Cy")
    readable.to_excel("roster.xlsx", index=False, engine="xlsxwriter", engine_kwargs=plain)
    return people


def scored(problem, table):
    return json.loads(command("score", problem, table, "--json").out)


def problem_file(text):
    Path("problem.toml").write_text(text)
    return "problem.toml"


def sizes(folder="run"):
    return sorted(teams(f"{folder}/teams.csv").team.value_counts())


def test_a_workbook_becomes_teams_in_one_step():
    command("solve", "roster.xlsx", "--size", 4, "--mix", "gender", "--alike", "time_zone", *QUIET)
    by_team = teams("run/teams.csv").groupby("team")
    assert by_team.time_zone.nunique().tolist() == [1, 1, 1]
    assert by_team.gender.agg(lambda column: "".join(sorted(column))).tolist() == ["ffmm"] * 3
    assert {"'=x", "'+4", "'@h", "007", "NA"} <= set(teams("run/teams.csv").person)
    for table in ("run/teams.csv", "run/teams.xlsx"):
        assert scored("run", table)["objectives"] == {"fit": 0}


def test_init_writes_a_file_that_checks_and_solves():
    command("init", "roster.xlsx", "--size", 3, "--out", "plans/first.toml")
    assert "this file exists" in refusal("init", "roster.xlsx", "--out", "plans/first.toml")
    said = command("check", "plans/first.toml").out
    assert "12 people" in said
    assert "4 teams of 3" in said
    assert "mix of gender" in said
    command("solve", "plans/first.toml", *BRIEFLY)
    assert sizes() == [3, 3, 3, 3]


def test_names_never_steer_the_terminal():
    Path("roster.csv").write_text(Path("roster.csv").read_text().replace("gender", "\x1b[2Jsex"))
    solve = ("solve", "roster.csv", "--size", 5)
    ended = command(*solve, "--mix", "\x1b[2Jsex", *BRIEFLY)
    said = [ended.out, ended.err, refusal(*solve, "--mix", "nope"), command("check", "run").out]
    said += [command("pick", "run").out, command("score", "run", "run/teams.csv").out]
    assert not {"\x1b", "\x07"} & set("".join(said))
    assert "[red]Bo[/red]" in ended.out
    assert ":smile:" in ended.out


def test_sections_are_never_mixed():
    command("solve", "roster.csv", "--size", 3, "--within", "section", "--mix", "gender", *BRIEFLY)
    assert teams("run/teams.csv").groupby("team").section.nunique().tolist() == [1] * 4


def test_a_replan_moves_nobody_who_need_not_move(roster):
    split = f"{PEOPLE}[teams]\nsize = 4\n{MIX}"
    command("solve", problem_file(split), *BRIEFLY)
    before = teams("run/teams.csv")
    roster.replace("Lou", "Max").to_csv("roster.csv", index=False)
    replan = problem_file(f'{split}[replan]\nfile = "run/teams.csv"\nlock = ["Team 1"]\n')
    command("solve", replan, *BRIEFLY, "--overwrite")
    after = teams("run/teams.csv").replace("Max", "Lou")
    assert after.set_index("person").team.to_dict() == before.set_index("person").team.to_dict()
    command("resume", "run", "--epochs", 1)


@pytest.mark.parametrize(
    ("flags", "expected", "note"),
    [
        (("--count", 1, "--mix", "gender"), [12], ""),
        (("--size", 1, "--mix", "gender"), [1] * 12, ""),
        (("--size", 50, "--mix", "gender"), [12], "there will be 1 team of 12"),
        (("--size", 6, "--mix", "course"), [6, 6], "its only value is 'Art'"),
    ],
)
@pytest.mark.parametrize("budget", [(), ("--epochs", 2)])
def test_odd_cases_work(flags, expected, note, budget):
    assert note in command("solve", "roster.csv", *flags, *budget, *QUIET).err
    assert sizes() == expected


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("roster.csv", "--count", 13, "--mix", "gender"), "more teams than people"),
        (("roster.csv", "--count", 4, "--spare", "join"), "`spare` needs `size`"),
        (("roster.csv", "--size", 4, "--mix", "gendr"), "Did you mean 'gender'?"),
        (("roster.csv", "--size", 4, "--balance", "gender"), "roster.csv, row 2, column 'gender'"),
        (("nowhere.toml",), "nowhere.toml: there is no such file"),
        (("problem.toml",), "problem.toml, [teams]: "),
        ((CLASS, "--epochs", 0), "epochs cannot be 0"),
        ((CLASS, "--epochs", 1, "--time", 1), "one budget"),
        ((CLASS, "--algorithm", "nsga"), "Did you mean 'nsga2'"),
        ((CLASS, "--algorithm", "exhaustive"), "cannot finish"),
        ((CLASS, "--objectives", "frends"), "Did you mean 'friends'?"),
        ((CLASS, "--weights", "friends"), "NAME=NUMBER"),
        ((CLASS, "--out", "roster.csv"), "a file stands where a folder is needed"),
        ((CLASS, "--out", "nothing://here"), "Cannot open nothing://here"),
    ],
)
def test_bad_input_is_refused_before_anything_starts(arguments, cause, monkeypatch, here):
    problem_file(f"{PEOPLE}[teams]\nsise = 4\n{MIX}")
    monkeypatch.delattr("islands.runs.session.open_workers")
    before = sorted(here.iterdir())
    assert cause in refusal("solve", *arguments, "--no-mlflow")
    assert sorted(here.iterdir()) == before


def test_the_process_exits_with_2_and_leaves_neither_folder_nor_store(here):
    problem_file(f"{PEOPLE}[teams]\nsize = 0\n")
    before = sorted(here.iterdir())
    ended = commands.finish(commands.launch("solve", "problem.toml"), code=2)
    assert ended.err.startswith("Error: problem.toml, [teams]: `size` must be")
    assert (ended.out, sorted(here.iterdir())) == ("", before)


def test_with_nothing_feasible_the_best_attempt_is_written_with_what_it_breaks():
    ring = ["Jo", "Kim", "Lou", "NA", "007"]  # five in a ring cannot alternate between two teams
    pairs = zip(ring, ring[1:] + ring[:1], strict=True)
    rules = "".join(f'[[rule]]\nkind = "apart"\npeople = {list(pair)}\n' for pair in pairs)
    file = problem_file(f"{PEOPLE}[teams]\ncount = 2\n{MIX}{rules}")
    assert command("solve", file, *BRIEFLY, code=3).out.count("Broken rule") == 1
    assert (sizes(), summary("run")["feasible"]) == ([6, 6], False)
    assert scored(file, "run/teams.csv")["violation"] == pd.read_csv("run/front.csv").violation[0]


def test_an_old_run_is_replaced_only_when_asked_and_only_by_good_input(finished):
    Path("run/notes.txt").write_text("mine")
    before = contents("run")
    assert "already exists" in refusal("solve", CLASS, *BRIEFLY, "--out", "run")
    refusal("solve", "roster.csv", "--size", 4, "--mix", "gendr", "--out", "run", "--overwrite")
    refusal("solve", CLASS, "--weights", "frends=2", "--out", "run", "--overwrite")
    assert "The results are in run-2" in command("solve", CLASS, *BRIEFLY).out
    assert contents("run") == before
    command("solve", CLASS, *BRIEFLY, "--out", "run", "--overwrite")
    assert islands.open_run("run").summary["epochs"] == summary("run")["epochs"] == 2
    assert Path("run/notes.txt").read_text() == "mine"


def test_run_json_describes_the_run(undisturbed):
    facts, front = summary(undisturbed), pd.read_csv(undisturbed / "front.csv")
    known = {"format": 1, "seed": 5, "epochs": 6, "stop_reason": "epochs", "restarts": 0}
    assert {name: facts[name] for name in known} == known
    for name in ("evaluations", "search_seconds", "startup_seconds", "hypervolume"):
        assert facts[name] > 0
    assert facts["recommended"] in set(front.solution)
    assert (facts["mlflow_run_id"], facts["settings"]["islands"]) == (None, 3)
    assert (facts["versions"]["pymoo"], len(facts["input_hash"])) == (version("pymoo"), 64)
    assert list(front) == ["solution", "friends", "missing_slots", "gender_mix", "violation"]
    assert "Who would" not in (undisturbed / "teams.csv").read_text()


def test_a_compromise_is_one_solution_and_unsearched_objectives_are_still_written():
    command("solve", CLASS, *BRIEFLY, "--compromise", "--objectives", "friends,gender_mix")
    assert pd.read_csv("run/front.csv").shape == (1, 5)
    assert 0 <= summary("run")["compromise"] <= 1


def test_the_run_folder_may_be_a_uri(here):
    uri = (here / "far away").as_uri()
    command("solve", CLASS, *BRIEFLY, "--out", uri)
    for again in (("resume", uri, "--epochs", 1), ("pick", uri, 1), ("report", uri)):
        command(*again)
    assert summary("far away")["epochs"] == 3
    assert Path("far away/solution-1.csv").exists()


def test_a_module_that_hides_ours_is_named():
    Path("problems.py").touch()
    assert "problems.py hides" in commands.finish(commands.launch("solve", CLASS), code=1).err
    script = [sys.executable, "-c", "import islands; islands.solve"]
    environment = os.environ | {"PYTHONPATH": str(commands.ROOT)}
    ended = subprocess.run(script, env=environment, capture_output=True, text=True)
    assert "problems.py hides" in ended.stderr


def solves_and_scores_alike(file):
    command("solve", file, *BRIEFLY)
    row = pd.read_csv("run/front.csv", index_col=0).loc[summary("run")["recommended"]]
    again = scored(file, "run/teams.csv")
    assert again["objectives"] | {"violation": 0} == pytest.approx(row.to_dict())
    assert again["feasible"]
    shutil.rmtree("run")


@pytest.mark.parametrize(
    "file", sorted(EXAMPLES.glob("*/problem.toml")), ids=lambda f: f.parent.name
)
def test_every_example_solves(file):
    solves_and_scores_alike(file)


@pytest.mark.parametrize("kind", ["experts", "squads", "cohesion", "roster", "grouping"])
def test_every_kind_of_generated_problem_solves(kind):
    solves_and_scores_alike(command("generate", kind, "--seed", 1).out.splitlines()[0])
