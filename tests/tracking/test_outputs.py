import csv
import json
import resource
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from tests.islands.commands import QUIET, command
from tests.tracking.outcomes import AWKWARD, make_outcome, pymoo_outcome, with_staffing
from tracking.outputs import read_summary, write_outcome, write_teams
from tracking.storage.errors import NotARun, StorageError
from tracking.storage.folder import RunFolder
from tracking.tables import spreadsheets
from tracking.tables.teams import solutions_table, teams_table


def written(tmp_path, outcome):
    folder = RunFolder(tmp_path)
    write_outcome(folder, outcome)
    return folder


def unguard(text):
    return text[1:] if text.startswith("'") and spreadsheets.guard(text[1:]) == text else text


def read_results(folder):
    """The front, the solutions and the history, as a user's script would read them."""
    front = pd.read_csv(folder.place("front.csv"), dtype=str).astype(object).astype(float)
    tables = (pd.read_parquet(folder.place(f"{name}.parquet")) for name in ("solutions", "history"))
    return front.rename(columns=unguard).astype({"solution": "int64"}), *tables


def test_results_read_back_exactly(tmp_path):
    outcome = make_outcome(ids=AWKWARD, solutions=200)
    front, solutions, history = read_results(written(tmp_path, outcome))
    pd.testing.assert_frame_equal(front, outcome.front, check_exact=True)
    pd.testing.assert_frame_equal(history, outcome.history, check_exact=True)
    pd.testing.assert_frame_equal(solutions, solutions_table(outcome.staffing))
    teams = pd.read_csv(tmp_path / "teams.csv", dtype=str, keep_default_na=False)
    chosen = solutions[solutions.solution == outcome.recommended]
    assert dict(zip(teams.person.map(unguard), teams.team, strict=True)) == dict(
        zip(chosen.person, chosen.team, strict=True)
    )


def test_an_objective_may_be_named_like_a_formula(tmp_path):
    front = pd.DataFrame({"solution": [1], "=coût": [-np.inf], "violation": [0.0]})
    outcome = replace(pymoo_outcome(1), front=front, maximise={"=coût": False}, weights={})
    pd.testing.assert_frame_equal(read_results(written(tmp_path, outcome))[0], front)
    assert (tmp_path / "front.csv").read_bytes().startswith("\ufeffsolution,'=coût".encode())


def test_the_summary_is_strict_json_with_a_format(tmp_path):
    summary = {"hypervolume": np.float32("nan"), "settings": {"seeds": (np.int64(1),)}}
    folder = written(tmp_path, replace(make_outcome(), summary=summary))
    assert read_summary(folder) == {"format": 1, "hypervolume": None, "settings": {"seeds": [1]}}


@pytest.mark.parametrize(
    ("name", "content", "error", "message"),
    [
        ("run.json", json.dumps({"format": 2}), StorageError, "newer"),
        ("run.json", "[]", NotARun, "not written by"),
        ("run.json", "{", StorageError, "run.json is damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_named(tmp_path, name, content, error, message):
    folder = written(tmp_path, make_outcome())
    folder.write(name, content.encode())
    with pytest.raises(error, match=message):
        read_summary(folder)


def test_a_pymoo_problem_leaves_variables_and_no_teams(tmp_path):
    outcome = pymoo_outcome()
    pd.testing.assert_frame_equal(read_results(written(tmp_path, outcome))[1], outcome.variables)
    assert not list(tmp_path.glob("teams.*"))


@pytest.mark.parametrize("outcome", [make_outcome(solutions=0), pymoo_outcome(0)])
def test_a_run_stopped_before_it_found_anything_is_still_written(tmp_path, outcome):
    folder = written(tmp_path, replace(outcome, history=pd.DataFrame()))
    assert [len(table) for table in read_results(folder)] == [0, 0, 0]


def test_empty_seats_are_left_out_and_clashing_columns_are_kept():
    staffing = with_staffing(
        make_outcome(people=4, size=2, solutions=1),
        people=pd.DataFrame({"Team": list("wxyz"), "team (input)": range(4)}, index=list("abcd")),
        seat_roles=("lead", "data", "", ""),
        holders=np.array([[3, 0, -1, 1]], np.int32),
    ).staffing
    assert teams_table(staffing, 0).to_dict("list") == {
        "team": ["Team 1", "Team 1", "Team 2"],
        "person": ["Person 4", "Person 1", "Person 2"],
        "role": ["lead", "data", ""],
        "Team (input) (input)": ["z", "w", "x"],
        "team (input)": [3, 0, 1],
    }
    assert solutions_table(staffing).role.tolist() == ["lead", "data", ""]


def test_csv_guards_formulas_but_not_numbers(tmp_path):
    table = pd.DataFrame({"=a": ["=1+1", "+49", "@x", "-1+2", "-1.5", "é"], "n": [-2.0, None] * 3})
    write_teams(table, tmp_path / "t.csv")
    with open(tmp_path / "t.csv", encoding="utf-8", newline="") as file:
        text, numbers = zip(*csv.reader(file), strict=True)
    assert text == ("\ufeff'=a", "'=1+1", "'+49", "'@x", "'-1+2", "-1.5", "é")
    assert numbers[1:3] == ("-2", "")


def test_the_workbook_holds_text_as_it_is_and_no_formula(tmp_path):
    write_teams(pd.DataFrame({"person": AWKWARD, "grade": -1.5}), tmp_path / "t.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "t.xlsx").get_sheet_by_index(0).to_python()
    assert rows[1:] == [[name, -1.5] for name in AWKWARD]
    with zipfile.ZipFile(tmp_path / "t.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def sheet_rows(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


@pytest.mark.parametrize("text", ["x" * 32_768, "😀" * 16_384, f"<r>{'x' * 40_000}</r>"], ids=len)
def test_text_too_long_for_a_cell_is_cut_with_a_notice_and_stays_whole_in_csv(tmp_path, text):
    people = pd.DataFrame({"essay": [text] * 4, "fits": "y" * 32_767})
    outcome = with_staffing(make_outcome(people=4, size=2, solutions=1), people=people)
    (remark,) = read_summary(written(tmp_path, outcome))["remarks"]
    assert remark.startswith("teams.xlsx is cut: the text in D2, D3, D4, D5 is longer")
    assert outcome.summary["remarks"] == [remark]
    *_, cut, fits = sheet_rows(tmp_path / "teams.xlsx")[1]
    start, notice = cut.split(" [")
    assert text.startswith(start)
    assert notice == f"Cut: the whole text has {len(text):,} characters.]"
    assert 32_766 <= len(cut.encode("utf-16-le")) // 2 <= 32_767
    assert fits == people["fits"][0]
    assert set(pd.read_csv(tmp_path / "teams.csv")["essay"]) == {text}


def test_rows_and_columns_beyond_a_sheet_are_cut_with_a_notice(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MOST_ROWS", 4)
    monkeypatch.setattr(spreadsheets, "MOST_COLUMNS", 3)
    assert write_teams(pd.DataFrame(np.ones((3, 3))), tmp_path / "t.xlsx") == []
    columns, rows = write_teams(pd.DataFrame(np.ones((4, 4))), tmp_path / "t.xlsx")
    assert "the last 2 columns" in columns
    assert "the last 2 rows" in rows
    sheet = sheet_rows(tmp_path / "t.xlsx")
    assert sheet[0] == ["0", "1", "[Cut: the last 2 columns do not fit in a sheet.]"]
    assert sheet[-1][0] == "[Cut: the last 2 rows do not fit in a sheet.]"


def test_the_commands_say_that_a_workbook_is_cut(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    people = {"id": list("abcd"), "mark": range(4), "essay": ["word " * 10_000, "b", "c", "d"]}
    pd.DataFrame(people).to_csv("people.csv", index=False)
    search = ("--size", 2, "--balance", "mark", "--epochs", 1, *QUIET)
    assert "Note: teams.xlsx is cut" in command("solve", "people.csv", *search).out
    assert "Note: t.xlsx is cut" in command("pick", "run", "--out", "t.xlsx").out
    assert "is cut" not in command("pick", "run", "--out", "t.csv").out
    for file in ("t.csv", "t.xlsx"):
        assert "Every rule holds" in command("score", "run", file).out


def test_another_kind_of_file_is_refused(tmp_path):
    with pytest.raises(StorageError, match=r"\.csv or \.xlsx"):
        write_teams(pd.DataFrame({"team": []}), tmp_path / "teams.pdf")


def test_a_full_disk_is_explained_and_spoils_nothing(tmp_path):
    folder = written(tmp_path, make_outcome(solutions=3))
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        with pytest.raises(StorageError, match="the disk is full"):
            write_outcome(folder, make_outcome(people=40, solutions=900))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
