"""The problem file, its people, and the record from which a problem is built again."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from problems.loading import build, load, rebuild
from problems.model import Term
from tests.problems.cases import MIX, problem, refused, roster, score

FILE = """
[people]
file = "data/people.csv"
[teams]
size = 4
[[objective]]
kind = "mix"
column = "gender"
"""


def write(folder, text=FILE, encoding="utf-8"):
    (folder / "data").mkdir(exist_ok=True)
    roster().to_csv(folder / "data/people.csv", index=False)
    (folder / "class.toml").write_bytes(text.encode(encoding))
    return folder / "class.toml"


def assert_same(one, other):
    for name, field in one.fields().items():
        if name == "terms":
            for pair in zip(field, other.terms, strict=True):
                assert_same(*pair)
        elif name == "limit":
            assert_same(field, other.limit)
        else:
            assert not isinstance(field, Term)
            np.testing.assert_array_equal(field, getattr(other, name))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_problem_file_may_be_in_any_unicode_encoding(tmp_path, encoding):
    built = load(write(tmp_path, encoding=encoding))
    assert (built.name, built.team_names) == ("class", ("Team 1", "Team 2", "Team 3"))


@pytest.mark.parametrize(
    ("old", "new", "phrases"),
    [
        ("size", "sise", ["class.toml, [teams]", "unknown key 'sise'", "'size'"]),
        ("[people]", "[peple]", ["unknown table 'peple'", "'people'"]),
        ('"mix"', '"mixx"', ["[[objective]] 1", "unknown kind", "'mix'"]),
        ('column = "gender"', "", ["[[objective]] 1", "`column` is missing"]),
        ('"gender"', '"gendre"', ["people.csv", "'gendre'", "'gender'"]),
        ("= 4", "= 0", ["`size` must be at least 1, not 0"]),
        ("= 4", "= true", ["`size` must be a whole number"]),
        ("= 4", "= ", ["class.toml, line 5", "not valid TOML"]),
        ("= 4", "= 4\ncount = 3", ["`size` and `count`"]),
        ("= 4", "= 4\nmax_size = 5", ["`max_size` and `size`"]),
        ("= 4", '= 4\nby = "section"', ["`by` needs `quotas`"]),
        ("= 4", "= 4\nplace_everyone = false", ["use [[team]]"]),
        ("= 4", '= 4\n[[team]]\nname = "a"\nsize = 2', ["only `place_everyone`"]),
        ("[[objective]]", "[objective]", ["write [[objective]]"]),
        ('"mix"', '"mix"\nname = "Violation"', ["another name"]),
        ('"mix"', '"mix"\nweight = nan', ["`weight`", "finite"]),
        ('"mix"', '"mix"\nover = "best"', ["'sum' or 'worst'"]),
        ('"mix"', '"mix"\nlevel = "ratio"', ["unknown key 'level'"]),
        ("people.csv", "poeple.csv", ["no such file", "'people.csv'"]),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, old, new, phrases):
    with refused(*phrases):
        load(write(tmp_path, FILE.replace(old, new)))


def test_rules_alone_make_a_problem_and_so_does_nothing_at_all():
    rule = {"kind": "apart", "people": ["p0", "p1"]}
    assert problem(objective=None, rule=[rule]).model.objectives == 0
    assert "at random" in problem(objective=[]).notes[0]


def test_a_problem_is_built_again_with_its_files_gone(tmp_path):
    first = load(write(tmp_path))
    assert str(tmp_path / "data/people.csv") in first.inputs.origins.values()
    (tmp_path / "data/people.csv").unlink()
    (tmp_path / "class.toml").unlink()
    second = rebuild(first.inputs.files)
    assert_same(first.model, second.model)
    assert (second.name, second.ids) == (first.name, first.ids)
    assert second.inputs.files == first.inputs.files
    assert all("/" not in name for name in first.inputs.files)


def test_frames_arrays_and_graphs_are_stored_exactly_and_left_unchanged():
    matrix, people = np.random.default_rng(0).random((12, 12)), roster().set_index("id")
    people["mixed"] = [1, "a", None, ["b", "c"]] * 3
    untouched = people.copy()
    first = problem(
        people,
        teams={"size": np.int64(4)},
        network={"ties": nx.path_graph(people.index)},
        objective=[{"kind": "cohesion", "matrix": matrix}, {"kind": "communication"}],
    )
    assert first.model.terms[0].table[0, 1] == matrix[0, 1] + matrix[1, 0]
    assert first.ids[0] == "p0"
    assert_same(first.model, rebuild(first.inputs.files).model)
    assert people.equals(untouched)


def test_stored_inputs_that_are_newer_or_incomplete_are_refused():
    files = problem().inputs.files
    newer = json.dumps(json.loads(files["manifest.json"]) | {"format": 99}).encode()
    with refused("format 99"):
        rebuild(files | {"manifest.json": newer})
    with refused("incomplete"):
        rebuild({name: content for name, content in files.items() if "people" not in name})


def test_ids_are_text_and_whom_people_dislike_is_never_shown():
    people = pd.DataFrame(
        {"name": ["Zoë Li", "NA", "Bo"], "id": ["007", "7", "8"], "no": ["na", "zoe  LI", ""]}
    )
    built = problem(people, objective=[{"kind": "cohesion", "dislikes": "no"}])
    assert built.ids == ("007", "7", "8")
    assert built.people.to_dict("list") == {"name": ["Zoë Li", "NA", "Bo"]}
    assert score(built, {"1": "007 7 8"})["cohesion"] == pytest.approx(-2 / 3)


def test_answering_twice_is_an_error_until_a_setting_says_which_answer_counts():
    people = pd.DataFrame({"id": ["a@x", "b@x", "A@x"], "gender": ["f", "m", "m"]})
    with refused("row 3", "also in row 1", "`repeats`"):
        problem(people)
    for which, genders in (("first", ["f", "m"]), ("last", ["m", "m"])):
        built = problem({"file": people, "repeats": which})
        assert built.people["gender"].tolist() == genders
        assert any("more than once" in note for note in built.notes)


def test_those_who_did_not_answer_are_refused_included_or_excluded():
    answers = pd.DataFrame({"id": ["b", "a"], "gender": ["f", "m"], "likes": ["Cy", "b"]})
    enrolled = pd.DataFrame({"id": list("abc"), "name": ["Al", "Bo", "Cy"], "room": list("xyx")})
    keys = {"file": answers, "roster": enrolled}
    tables = {"objective": [MIX, {"kind": "cohesion", "likes": "likes"}]}
    with refused("1 person did not answer: c", "`absent`"):
        problem(keys, **tables)
    with refused("row 1", "'b' is not in"):
        problem(keys | {"roster": enrolled.iloc[[0, 2]]})
    included = problem(keys | {"absent": "include"}, teams={"count": 1, "within": "room"}, **tables)
    assert included.ids == ("b", "a", "c")
    assert included.people["name"].tolist() == ["Bo", "Al", "Cy"]
    assert score(included, {"1": "a c", "2": "b"})["cohesion"] == 0
    excluded = problem(keys | {"absent": "exclude"}, **tables)
    assert excluded.ids == ("b", "a")
    assert score(excluded, {"1": "a b"})["cohesion"] == 0.5


def test_blanks_silent_people_and_constant_columns_are_noted():
    people = roster().assign(section="A")
    people.loc[[2, 3], "gender"] = people.loc[3, "section"] = ""
    notes = " ".join(problem(people, objective=[MIX, {"kind": "alike", "column": "section"}]).notes)
    assert "'gender': 2 blank cells" in notes
    assert "1 person left every column that counts blank: p3" in notes
    assert "only value is 'A'" in notes


def test_a_bare_matrix_and_bare_quotas_need_no_people(tmp_path):
    for name, cells in (("m", np.eye(5, k=1)), ("q", [[2, 1], [0, 2]])):
        pd.DataFrame(cells).to_excel(tmp_path / f"{name}.xlsx", header=False, index=False)
    goal = {"kind": "cohesion", "matrix": "m.xlsx"}
    built = build({"teams": {"quotas": "q.xlsx"}, "objective": [goal]}, tmp_path)
    assert built.ids == ("1", "2", "3", "4", "5")
    assert built.people["department"].tolist() == ["1", "1", "1", "2", "2"]
    assert score(built, {"1": "1 2", "2": "3 4 5"})["cohesion"] == pytest.approx(3 / 5)


def test_people_come_from_a_graph_when_there_is_no_table_of_them(tmp_path):
    graph = nx.path_graph("abc")
    graph.add_node("d")
    nx.write_graphml(graph, tmp_path / "g.graphml")
    for ties in (graph, tmp_path / "g.graphml"):
        goals = [{"kind": "communication"}]
        built = build({"network": {"ties": ties}, "teams": {"size": 2}, "objective": goals})
        assert built.ids == ("a", "b", "c", "d")
        assert built.unreachable[0].tolist() == [False, False, False, True]


def test_pair_data_that_could_be_misread_is_refused():
    pairs = pd.DataFrame({"from": ["p0", "p0"], "to": ["p1", "p1"], "value": [1, 2]})
    with refused("row 2", "another value in row 1"):
        problem(objective=[{"kind": "cohesion", "pairs": pairs}])
    with refused("11 rows and 11 columns", "12 people"):
        problem(objective=[{"kind": "cohesion", "matrix": np.ones((11, 11))}])
    with refused("`matrix` and `pairs`"):
        problem(objective=[{"kind": "cohesion", "matrix": np.ones((12, 12)), "pairs": pairs}])
