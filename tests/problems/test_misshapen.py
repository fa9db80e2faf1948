"""Files of the wrong shape or kind are named as such, and problems get a useful name."""

import pandas as pd
import pytest

from problems.loading import build, load
from tests.problems.cases import problem, refused


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,a,b,c\n", "only one row"),
        ("a,b,c\n", "only one row"),
        ("id,a,b\na,0,1\nb,1,0\nc,1,1\n", "3 rows and 2 columns. There is no column for 'c'."),
        ("id,a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,0\n", "There is no row for 'd'."),
        (",a,b,c\na,0,1,1\nb,1,0,1\n", "2 rows and 3 columns. There is no row for 'c'."),
    ],
)
def test_a_labelled_matrix_of_the_wrong_shape(tmp_path, text, cause):
    (tmp_path / "m.csv").write_text(text)
    goal = {"kind": "cohesion", "matrix": tmp_path / "m.csv"}
    with refused("m.csv", cause):
        problem(pd.DataFrame({"id": list("abc")}), objective=[goal])


def test_a_history_without_skills_is_blamed_for_a_missing_skill(tmp_path):
    (tmp_path / "history.csv").write_text("project,year,people,skills\np,2020,a;b,\nq,2021,b;c,\n")
    description = {
        "people": {"file": pd.DataFrame({"id": list("abc")})},
        "network": {"history": "history.csv"},
        "team": [{"name": "Web", "roles": ["css"]}],
        "objective": [{"kind": "expertise"}],
    }
    with refused("history.csv", "no project lists any skills", "'css'"):
        build(description, tmp_path)


def test_a_table_is_not_taken_for_a_broken_problem_file(tmp_path):
    (tmp_path / "roster.csv").write_text("id,gender\n")
    with refused("roster.csv", "this is a table", "islands init"):
        load(tmp_path / "roster.csv")


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("class/problem.toml", "class"),
        ("cohesion/7/problem.toml", "cohesion-7"),
        ("class/spring.toml", "spring"),
        ("problem.toml", "problem"),
        ("7/problem.toml", "7"),
    ],
)
def test_a_problem_is_named_after_its_place_but_never_after_home(tmp_path, monkeypatch, path, name):
    monkeypatch.setenv("HOME", str(tmp_path))
    file = tmp_path / path
    file.parent.mkdir(parents=True, exist_ok=True)
    file.with_name("m.csv").write_text("0,1\n1,0\n")
    file.write_text('[teams]\nsize = 1\n[[objective]]\nkind = "cohesion"\nmatrix = "m.csv"\n')
    assert load(file).name == name
