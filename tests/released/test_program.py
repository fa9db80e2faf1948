"""Whatever release 0.1.0 offered is still offered, and a program that uses all of it still runs."""

import ast
import inspect
import json
import re
from collections import defaultdict
from pathlib import Path

import pytest

import islands
from tests.islands.commands import QUIET, command, contents, summary
from tests.released import program

INTERFACE = json.loads((Path(__file__).with_name("0.1.0") / "interface.json").read_text())
SIGNATURES, COMMANDS = INTERFACE["signatures"], INTERFACE["commands"]
NODES = list(ast.walk(ast.parse(inspect.getsource(program))))
CALLS = [node for node in NODES if isinstance(node, ast.Call)]
# The only defaults that may differ from the release's. Where a run takes place does not change what
# it finds, and "auto" spares a short run the wait for Ray. It still uses Ray from the first epoch
# wherever a program could rely on that: a cluster, its own Ray, its own objective, or `patience`.
CHANGED_DEFAULTS = {("solve", "backend"): "auto"}


def released_parameters(name):
    return inspect.signature(eval(f"lambda {SIGNATURES[name][1:-1]}: None")).parameters


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    """One of each kind of thing that a user is handed."""
    folder = tmp_path_factory.mktemp("objects")
    (folder / "people.csv").write_text(program.PEOPLE)
    (folder / "problem.toml").write_text(program.PROBLEM)
    problem = islands.load(folder / "problem.toml")
    result = islands.solve(problem, **program.INLINE)
    return {"": islands, "Result": result, "to_pymoo()": islands.to_pymoo(problem)}


@pytest.mark.parametrize("step", program.STEPS, ids=lambda step: step.__name__)
def test_the_program_runs(step, here):
    program.take(step)


def test_every_name_is_still_exported():
    assert set(INTERFACE["names"]) <= set(islands.__all__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_call_that_was_right_still_means_the_same(name, objects):
    owner, _, attribute = name.rpartition(".")
    now = inspect.signature(getattr(objects[owner], attribute)).parameters
    released = released_parameters(name)
    for position, was in enumerate(released.values()):
        assert now[was.name].kind in (was.kind, was.POSITIONAL_OR_KEYWORD)
        if was.kind is was.POSITIONAL_OR_KEYWORD:
            assert list(now)[position] == was.name
        if was.default is not was.empty:
            expected = CHANGED_DEFAULTS.get((name, was.name), was.default)
            assert now[was.name].default == expected, was.name
    for new in (now[name] for name in now.keys() - released.keys()):
        assert new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_still_lists_its_flags(name):
    listed = re.findall(r"--[a-z-]+", command(*name.split(), "--help").out)
    assert set(COMMANDS[name]) <= set(listed)


def test_solve_has_the_defaults_that_it_had(here):
    Path("people.csv").write_text(program.PEOPLE)
    command("solve", "people.csv", "--size", 4, "--mix", "gender", *QUIET)
    settings = summary("run")["settings"]
    for name in ("seed", "front_size", "migration", "selection", "replacement", "compromise"):
        assert settings[name] == COMMANDS["solve"]["--" + name.replace("_", "-")]
    assert (settings["local_search"], settings["log_teams"]) == (True, False)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name.startswith("generate")])
def test_a_generator_has_the_defaults_that_it_had(name, here):
    command(*name.split())
    unasked = contents(here)
    given = [f"{flag}={value}" for flag, value in COMMANDS[name].items() if value is not None]
    for path in unasked:
        path.unlink()
    command(*name.split(), *given)
    assert contents(here) == unasked


def test_the_program_uses_every_name_and_attribute():
    used = {ast.unparse(node) for node in NODES if isinstance(node, ast.Attribute)}
    assert {f"islands.{name}" for name in INTERFACE["names"]} <= used
    for attributes in INTERFACE["attributes"].values():
        assert set(attributes) <= {each.rpartition(".")[2] for each in used}


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_program_gives_every_keyword(name):
    ending = "." + name.rpartition(".")[2]
    calls = [call for call in CALLS if ast.unparse(call.func).endswith(ending)]
    assert calls
    given = {keyword.arg for call in calls for keyword in call.keywords}
    assert set(released_parameters(name)) <= given


def test_the_program_gives_every_command_each_of_its_flags():
    given = defaultdict(set)
    for call in CALLS:
        if ast.unparse(call.func) == "run":
            line = ast.unparse(call.args[0]).lstrip("f").strip("'")
            name = re.match(r"(generate )?\w+", line)[0]
            given[name] |= set(line.split())
    for name, flags in COMMANDS.items():
        assert {name.split()[-1], *flags} <= given[name]
