"""The manual's examples are valid, and those that need nothing from outside are run.

Each page runs in a folder of its own, which holds `examples/` and a finished run of a class in
`run`. Searches are kept short and inline; Ray and MLflow have their own tests.
"""

import ast
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import typer

from islands import api
from islands.cli.app import app
from islands.engine.settings import BUDGETS
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.spec.schema import TABLES, describe
from tests.docs.pages import PAGES, ROOT, blocks, commands
from tests.islands.commands import CLASS, QUIET, command

# One waits for a browser and the other takes minutes, so only their options are checked.
NOT_RUN = ("serve", "sweep")
# A problem file's fragment is checked with whichever of these tables it lacks.
REST_OF_A_PROBLEM = {"people": {"file": "people.csv"}, "teams": {"size": 4}}


def pages_with(*languages):
    return [page for page in PAGES if blocks(page, *languages)]


def can_run(arguments):
    """Whether the command stays on this machine, and its input is in the current folder."""
    name, *rest = arguments
    if name in NOT_RUN or any(each == "--address" or "://" in each for each in rest):
        return False
    inputs = rest[:2] if name == "score" else rest[:1]
    return name == "generate" or (bool(inputs) and all(Path(each).exists() for each in inputs))


def is_whole_program(code):
    """Whether Python code begins by importing the project, and so stands alone."""
    imports = [node for node in ast.parse(code).body if isinstance(node, ast.Import)]
    return any(alias.name == "islands" for node in imports for alias in node.names)


def runnable(page):
    """The page's examples that can run by now, as a language and code or arguments."""
    for language, text in blocks(page, "sh", "python"):
        if language == "sh":
            yield from (("sh", each) for each in commands(text) if can_run(each))
        elif is_whole_program(text):
            yield "python", text


def shortened(given):
    """The arguments of a search, changed so that it is quick and starts no other process."""
    work = {budget: min(given[budget], 4) for budget in BUDGETS[1:] if given.get(budget)}
    return given | (work or {"time": 0.2}) | {"backend": "inline", "mlflow": False}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """A run of the example class, with the addresses that the hand-outs need."""
    folder = tmp_path_factory.mktemp("first")
    survey = pd.read_csv(CLASS.with_name("survey.csv"))
    survey["Email"] = survey["Name"] + "@example.org"
    survey.to_csv(folder / "survey.csv", index=False)
    command("solve", shutil.copy(CLASS, folder), "--epochs", 2, *QUIET, "--out", folder / "run")
    return folder / "run"


@pytest.fixture
def checkout(first_run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(first_run, tmp_path / "run")
    monkeypatch.chdir(tmp_path)
    solve, resume = api.solve, api.resume
    monkeypatch.setattr(api, "solve", lambda what, **given: solve(what, **shortened(given)))
    monkeypatch.setattr(api, "resume", lambda what, **given: resume(what, **shortened(given)))
    monkeypatch.setattr("islands.mlflow_client.log.get_ready", lambda: None)


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("page", pages_with("sh", "python"))
def test_the_examples_run(page):
    ran = 0
    for language, example in runnable(page):
        if language == "sh":
            command(*example)
        else:
            exec(compile(example, page, "exec"), {"__name__": "example"})
        ran += 1
    assert ran or page not in ("README.md", "docs/commands.md", "docs/python.md", "docs/cluster.md")


@pytest.mark.parametrize("page", pages_with("sh"))
def test_every_command_has_the_options_that_it_is_given(page):
    for _, text in blocks(page, "sh"):
        for arguments in commands(text):
            parser = typer.main.get_command(app)
            while hasattr(parser, "commands"):
                parser = parser.commands[arguments.pop(0)]
            parser.make_context(parser.name, arguments)


@pytest.mark.parametrize("page", pages_with("toml"))
def test_every_problem_file_has_valid_keys(page):
    for _, text in blocks(page, "toml"):
        tables = tomllib.loads(text)
        if tables.keys() & set(TABLES):  # The others are the grids of sweeps.
            rest = (
                {"people": REST_OF_A_PROBLEM["people"]} if "team" in tables else REST_OF_A_PROBLEM
            )
            describe(rest | tables, page, OBJECTIVE_SPECS)
