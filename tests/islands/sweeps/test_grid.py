import re
from pathlib import Path

import pytest

from islands import InputError, sweep
from islands.sweeps.grid import read_grid
from islands.sweeps.plan import plan_sweep
from problems import generators

EXAMPLES = Path(__file__).parents[3] / "examples"
SMALL = {"kind": "cohesion", "people": 12, "teams": 3}


def plan(**grid):
    return plan_sweep({"generate": [SMALL], "seeds": 2, **grid}, None, None)


def test_variants_cross_with_axes_and_replace_the_fixed_budget():
    found = plan(
        settings={"generations": 5, "islands": 2},
        axes={"mutation": ["1/n", 0.5]},
        variant=[{"name": "one", "islands": 1, "epochs": 3}, {"name": "two"}],
    )
    chosen = {
        trial.configuration.name: [
            trial.chosen.get(name) for name in ("islands", "epochs", "generations", "mutation")
        ]
        for trial in found.trials
    }
    assert chosen == {
        "one, mutation=1/n": [1, 3, None, 1 / 12],
        "one, mutation=0.5": [1, 3, None, 0.5],
        "two, mutation=1/n": [2, None, 5, 1 / 12],
        "two, mutation=0.5": [2, None, 5, 0.5],
    }
    assert len({cell.key for cell in found.cells}) == 8


def test_generated_problems_are_named_by_the_options_that_differ():
    experts = {"kind": "experts", "people": [40, 50], "skills": 10, "only": "setting-1"}
    names = list(plan(generate=[experts, SMALL]).problems)
    assert names == ["setting-1 people=40", "setting-1 people=50", "cohesion"]


def test_patterns_start_from_the_grid_and_files_are_told_apart_by_their_folders(tmp_path):
    for seed, folder in enumerate(["sets/1", "sets/old/class", "sets/new/class"]):
        generators.cohesion(tmp_path / "a [b]" / folder, seed=seed, people=8, teams=2)
    grid = tmp_path / "a [b]" / "grid.toml"
    grid.write_text('format = 1\nproblems = ["sets/**/problem.toml", "sets/1"]')
    assert list(plan_sweep(grid, None, None).problems) == ["sets/1", "new/class", "old/class"]
    assert list(plan_sweep(grid, [EXAMPLES / "squads"], 1).problems) == ["squads"]


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"axis": {}}, "no key 'axis'. Did you mean 'axes'?"),
        ({"population": 5}, "belongs under [settings]"),
        ({"format": 2}, "format 2"),
        ({"axes": {"mutaton": [0.1]}}, "Did you mean 'mutation'"),
        ({"axes": {"mutation": 0.1}}, "axes.mutation: it should be a valid list"),
        ({"axes": {"mutation": []}}, "axes.mutation: it should have at least 1"),
        ({"axes": {"mutation": [0.1, 0.1]}}, "0.1 is given twice"),
        ({"axes": {"mutation": [0.1, 7]}}, "mutation=7: The setting mutation cannot be 7"),
        ({"axes": {"seed": [1, 2]}}, "give `seeds`"),
        ({"axes": {"algorithm": ["ga", "nsga"]}}, "Did you mean 'nsga2'"),
        ({"axes": {"islands": [1]}, "settings": {"islands": 2}}, "both fixed and an axis"),
        ({"settings": {"seeds": 3}}, "belongs at the top"),
        ({"settings": {"algorithm": "exhaustive", "objectives": "x"}}, "no objective 'x'"),
        ({"variant": [{"islands": 1}]}, "[[variant]] 1: it needs a name"),
        ({"variant": [{"name": "a"}, {"name": "a"}]}, "'a' is given twice"),
        ({"seeds": 0}, "give a count from 1"),
        ({"seeds": [1, 1]}, "1 is given twice"),
        ({"seeds": 10**9}, "raise `most_cells`"),
        ({"most_cells": 3, "generate": [SMALL | {"seed": [1, 2]}]}, "4 cells on 2 problems"),
        ({"measure": "hypervolum"}, "Did you mean 'hypervolume'"),
        ({"measure": "compromise"}, "by its own front"),
        ({"generate": []}, "there are no problems"),
        ({"generate": [{"kind": "expert"}]}, "Did you mean 'experts'"),
        ({"generate": [SMALL | {"peple": 5}]}, "Did you mean 'people'"),
        ({"generate": [SMALL | {"people": 1}]}, "[[generate]] 1: people must be"),
        ({"generate": [SMALL | {"only": "x"}]}, "no problem 'x'"),
        ({"generate": [SMALL | {"seed": list(range(500))}]}, "500 sets of problems"),
        ({"problems": ["nowhere/*.toml"]}, "no file matches"),
        ({"problems": [str(EXAMPLES / "class" / "survey.csv")]}, "neither a problem file"),
        (
            {"generate": [SMALL | {"people": 60}], "settings": {"algorithm": "exhaustive"}},
            "every cell is refused",
        ),
    ],
)
def test_bad_input_is_named_before_anything_is_made(grid, message, tmp_path):
    with pytest.raises(InputError, match=re.escape(message)):
        sweep({"generate": [SMALL], "seeds": 2, **grid}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"seeds = 3", "format = 1"), (b"format = ", "not valid TOML"), (b"\xff\xfe", "UTF-8")],
)
def test_a_file_that_is_no_grid_is_named(content, message, tmp_path):
    (tmp_path / "mine.toml").write_bytes(content)
    with pytest.raises(InputError, match=f"mine.toml: .*{message}"):
        read_grid(tmp_path / "mine.toml")


def test_the_measure_is_the_compromise_distance_only_where_runs_share_its_scale():
    compromise = {"compromise": True}
    assert plan(settings=compromise).measure == "hypervolume"
    on_squads = plan_sweep({"settings": compromise}, [EXAMPLES / "squads"], 1)
    assert on_squads.measure == "compromise"


@pytest.mark.parametrize("grid", sorted(EXAMPLES.glob("grids/*.toml")), ids=lambda path: path.stem)
def test_every_shipped_grid_can_be_planned(grid):
    found = plan_sweep(grid, None, None)
    assert len(found.configurations) > 1
    refused = {trial.chosen["algorithm"][0] for trial in found.trials if trial.refusal}
    assert refused <= {"exhaustive"}
