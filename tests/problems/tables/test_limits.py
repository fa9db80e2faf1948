"""Input beyond a limit is refused before it is kept, and input within the limits is read."""

import gzip
import io
import json

import pandas as pd
import pytest

from problems import limits, problem_template
from problems.errors import InputError
from problems.loading import build, load, rebuild
from problems.tables import Table, Upload, csv_files, json_files, read_table, reading
from problems.tables.cells import Vocabulary

MOST = 6
GOAL = '[teams]\nsize = 2\n[[objective]]\nkind = "balance"\ncolumn = "age"\n'
DESCRIPTION = {"teams": {"size": 2}, "objective": [{"kind": "balance", "column": "age"}]}


def people(count):
    return pd.DataFrame({"id": [f"p{number}" for number in range(count)], "age": range(count)})


def workbook(frame, engine):
    frame.to_excel(content := io.BytesIO(), index=False, engine=engine)
    return content.getvalue()


FORMATS = {
    "csv": lambda frame: frame.to_csv(index=False).encode(),
    "csv from an old Mac": lambda frame: frame.to_csv(index=False, lineterminator="\r").encode(),
    "utf-16": lambda frame: frame.to_csv(index=False, sep="\t").encode("utf-16"),
    "gzip": lambda frame: gzip.compress(frame.to_csv(index=False).encode()),
    "xlsx": lambda frame: workbook(frame, "xlsxwriter"),
    "ods": lambda frame: workbook(frame, "odf"),
    "parquet": lambda frame: frame.to_parquet(),
    "json records": lambda frame: frame.to_json(orient="records", indent=1).encode(),
    "json lines": lambda frame: frame.to_json(orient="records", lines=True).encode(),
    "json rows": lambda frame: frame.to_json(orient="split", index=False).encode(),
    "json columns": lambda frame: json.dumps(frame.to_dict("list")).encode(),
    "json numbered columns": lambda frame: frame.to_json().encode(),
    "json by id": lambda frame: frame.set_index("id").to_json(orient="index").encode(),
}


@pytest.fixture
def few_allowed(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PEOPLE", MOST)
    monkeypatch.setattr(limits, "SPARE_ROWS", 2)


@pytest.fixture
def nothing_kept(monkeypatch):
    """Fails the test if cells are collected, JSON is parsed whole or Parquet is unpacked."""

    def fail(*_, **__):
        pytest.fail("the table was read before it was refused")

    for owner, name in ((Vocabulary, "add"), (json_files, "_parse"), (reading, "read_parquet")):
        monkeypatch.setattr(owner, name, fail)


def problem_file(folder, content, keys=""):
    (folder / "people").write_bytes(content)
    (folder / "problem.toml").write_text(f'[people]\nfile = "people"\n{keys}\n{GOAL}')
    return folder / "problem.toml"


@pytest.mark.parametrize("form", FORMATS)
def test_too_many_people_are_refused_unread(form, tmp_path, few_allowed, nothing_kept):
    file = problem_file(tmp_path, FORMATS[form](people(20)))
    with pytest.raises(InputError, match="people: it has more rows than the limit of 6 people"):
        load(file)
    with pytest.raises(InputError, match="limit of 6 people"):
        problem_template.starter_problem(tmp_path / "people", tmp_path)


@pytest.mark.parametrize("key", ["file", "roster"])
def test_a_dataframe_of_too_many_people_is_refused_unread(key, few_allowed, nothing_kept):
    with pytest.raises(InputError, match="table: it has more rows than the limit"):
        build(DESCRIPTION | {"people": {"file": people(4), key: people(20)}})


@pytest.mark.parametrize("form", FORMATS)
def test_the_limit_on_people_is_exact(form, tmp_path, few_allowed):
    assert len(load(problem_file(tmp_path, FORMATS[form](people(MOST)))).ids) == MOST
    with pytest.raises(InputError, match="7 people is over the limit of 6"):
        load(problem_file(tmp_path, FORMATS[form](people(MOST + 1))))


def test_empty_rows_line_breaks_in_cells_and_repeats_are_not_people(tmp_path, few_allowed):
    spaced = FORMATS["csv"](people(MOST).assign(note="a\nb\nc")) + b", ,\n" * 20
    assert len(load(problem_file(tmp_path, spaced)).ids) == MOST
    again = FORMATS["csv"](pd.concat([people(MOST)] * 4))
    assert len(load(problem_file(tmp_path, again, 'repeats = "last"')).ids) == MOST


def test_other_tables_may_have_more_rows_than_there_may_be_people(few_allowed):
    pairs = pd.DataFrame([(f"p{a}", f"p{b}") for a in range(MOST) for b in range(a)])
    goal = {"kind": "cohesion", "pairs": pairs.set_axis(["from", "to"], axis=1)}
    assert build(DESCRIPTION | {"people": {"file": people(MOST)}, "objective": [goal]}).ids


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(b'id,age\n"a,1\n' + b"b,2\n" * 20, "row 2"), (b"[" + b'["a", 1], ' * 5 + b"oops]", "line 1")],
)
def test_damage_met_while_counting_is_reported_with_its_place(content, complaint, few_allowed):
    with pytest.raises(InputError, match=complaint):
        read_table(Upload("people", content), of_people=True)


def test_text_with_too_many_cells_is_refused_unread(monkeypatch, nothing_kept):
    monkeypatch.setattr(limits, "MAX_CELLS", 30)
    with pytest.raises(InputError, match="limit of 30 cells"):
        read_table(Upload("pairs", FORMATS["csv"](people(20))))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_wherever_it_is_cut_into_pieces(end, monkeypatch):
    content = end.join(["id,note", 'a,"one', 'two"', "", "b,three"]).encode()
    for size in range(1, len(content)):
        monkeypatch.setattr(csv_files, "_PIECE_CHARACTERS", size)
        table = read_table(Upload("people", content))
        assert (table.text("note"), table.place(1)) == (["one\ntwo", "three"], "row 4")


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "json records", "json rows"])
def test_too_many_columns_are_refused(form, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COLUMNS", 2)
    with pytest.raises(InputError, match="people: 3 columns is over the limit of 2"):
        read_table(Upload("people", FORMATS[form](people(4).assign(more=1))))


def wide(columns):
    answers = [[(row + column) % 3 for column in range(columns)] for row in range(8)]
    return people(8).join(pd.DataFrame(answers).add_prefix("q"))


def test_a_wide_table_is_loaded_without_work_for_each_column(tmp_path, monkeypatch):
    frame, arrays, make = wide(2_000), [], pd.array
    file = problem_file(tmp_path, FORMATS["csv"](frame))
    monkeypatch.setattr(pd, "array", lambda *args, **keys: arrays.append(1) or make(*args, **keys))
    shown = load(file).people
    assert len(arrays) < 10
    assert shown.to_numpy().tolist() == frame.drop(columns="id").map(str).to_numpy().tolist()


def test_a_first_problem_file_looks_at_the_first_columns_only(tmp_path, monkeypatch):
    read, codes = set(), Table.codes
    monkeypatch.setattr("problems.people.column_kinds.MOST_COLUMNS", 3)
    monkeypatch.setattr(Table, "codes", lambda table, name: read.add(name) or codes(table, name))
    wide(50).to_csv(tmp_path / "wide.csv", index=False)
    text = problem_template.starter_problem(tmp_path / "wide.csv", tmp_path)
    assert "only the first 4 of 52 columns were looked at" in text
    assert read - {"id"} == {"age", "q0", "q1"}


DEEP = 20_000


@pytest.mark.parametrize(
    "line",
    [
        "a = " + "[" * DEEP + "]" * DEEP,
        "a = " + "{b = " * DEEP + "1" + "}" * DEEP,
        "a" + ".b" * DEEP + " = 1",
        "[people" + '."b"' * DEEP + "]",
        "a = ['''it's''', " + '"""say "a""""' + ', "\\"", ' + "[" * DEEP,
    ],
    ids=["lists", "tables", "dotted key", "header", "after quotes"],
)
def test_a_deeply_nested_problem_file_is_refused_with_its_line(tmp_path, line):
    (tmp_path / "deep.toml").write_text(f"# A comment\n{line}\n")
    with pytest.raises(InputError, match=r"deep.toml, line 2: .* nested deeper than .* 32"):
        load(tmp_path / "deep.toml")


@pytest.mark.parametrize("quote", ['"', "'", '"""\n', "'''\n"])
def test_brackets_and_dots_in_text_and_comments_are_not_nesting(tmp_path, quote):
    marks = "[{." * 40
    file = problem_file(tmp_path, FORMATS["csv"](people(4)))
    file.write_text(f"{file.read_text()}name = {quote}{marks}{quote.strip()} # {marks}\n")
    assert load(file).objectives[0].name == marks


def test_a_number_with_thousands_of_digits_is_refused(tmp_path):
    (tmp_path / "long.toml").write_text("[teams]\nsize = " + "9" * 5_000)
    with pytest.raises(InputError, match=r"long.toml: a number has too many digits"):
        load(tmp_path / "long.toml")


def test_endless_nesting_is_refused_in_descriptions_cells_and_stored_inputs():
    endless = []
    endless.append(endless)
    with pytest.raises(InputError, match=r"teams.names: .* nested deeper"):
        build({"teams": {"names": endless}})
    with pytest.raises(InputError, match="nested too deeply"):
        read_table(pd.DataFrame({"id": pd.Series({0: endless})}))
    with pytest.raises(InputError, match="not a table"):
        read_table(Upload("people.json", b"[" * DEEP), of_people=True)
    files = build(DESCRIPTION | {"people": {"file": people(4)}}).inputs.files
    with pytest.raises(InputError, match="damaged"):
        rebuild({**files, "problem.json": b"[" * DEEP})
