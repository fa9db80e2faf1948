"""What `init` proposes for bids, for a grid of projects, and for likes."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

from problems.loading import load
from problems.problem_template import problem_text
from problems.proposal import propose
from tests.problems.cases import refused

EXAMPLES = Path(__file__).parents[2] / "examples"


def written(folder, people, projects=None):
    """The tables of the proposed file, which must also load."""
    proposal = propose({"file": people.name}, people.parent, projects=projects)
    (folder / "problem.toml").write_text(text := problem_text(proposal, people, folder))
    load(folder / "problem.toml")
    return tomllib.loads(text)


def test_a_table_of_projects_gives_choices_sizes_and_capacity(tmp_path):
    folder = EXAMPLES / "projects"
    tables = written(tmp_path, folder / "students.csv", folder / "projects.csv")
    assert tables["teams"].items() >= {"optional": True, "max_size": 4}.items()
    assert [goal["columns"] for goal in tables["objective"]] == [["first", "second", "third"]]
    capacity = {"kind": "capacity", "by": "supervisor", "max": "load"}
    assert tables["rule"] == [{"kind": "chosen"}, capacity]
    with refused("no column names the projects in projects.csv"):
        written(tmp_path, EXAMPLES / "friends" / "class.csv", folder / "projects.csv")


def test_chosen_is_only_offered_if_the_bids_cannot_all_be_met(tmp_path):
    (people := tmp_path / "people.csv").write_text("id,choice\nAnn,Maps\nBo,Maps\nCy,Chess\n")
    (projects := tmp_path / "projects.csv").write_text("project,room\nMaps,1\nChess,2\nGo,3\n")
    assert "rule" not in written(tmp_path, people, projects)
    assert "Over-asked: Maps (takes 1)" in (tmp_path / "problem.toml").read_text()


@pytest.mark.parametrize(
    ("grid", "rows"),
    [
        ("ranks", [[1, 2, 3], [2, 1, None], [3, 1, 2], [1, 3, 2]]),
        ("ranks", [["1st", "2nd", ""], ["2nd", "", "1st"]] * 2),
        ("ratings", [[5, 5, 1], [0, 3, 4], [2, 2, 2], [1, 4, 5]]),
    ],
)
def test_a_grid_of_projects_is_read_as_choices(tmp_path, grid, rows):
    names = ["Maps", "Chess", "Go"]
    table = pd.DataFrame(rows, columns=[f"Which project? [{name}]" for name in names])
    table.rename_axis("id").rename("p{}".format).to_csv(people := tmp_path / "people.csv")
    tables = written(tmp_path, people)
    assert tables["teams"]["names"] == names
    assert [(goal["kind"], goal["grid"]) for goal in tables["objective"]] == [("choices", grid)]


def test_likes_bring_friendless(tmp_path):
    goals = written(tmp_path, EXAMPLES / "friends" / "class.csv")["objective"]
    assert {"kind": "friendless", "likes": ["likes"]} in goals
