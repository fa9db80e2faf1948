"""A DataFrame's columns keep their types on the way to the teams."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import islands

DAYS = pd.date_range("2024-03-29", periods=4)
PEOPLE = pd.DataFrame(
    {
        "id": [7, 8, 9, 10],
        "mark": [9, 4, 7, 2**60 + 1],
        "height": [1.0, 0.1 + 0.2, np.nan, 1e-30],
        "single": np.array([0.1, 2, 3, 4], np.float32),
        "credits": pd.array([1, None, 3, 4], "Int16"),
        "remote": [True, False, True, False],
        "asked": pd.array([True, None, False, True], "boolean"),
        "joined": DAYS.where([True, True, False, True]),
        "seen": DAYS.tz_localize("Europe/Berlin") + pd.Timedelta("90.5s"),
        "born": [*DAYS.date[:3], None],
        "starts": [datetime.time(9), datetime.time(9, 30, 5)] * 2,
        "waited": DAYS - DAYS[0],
        "fee": [Decimal("1.5"), Decimal(2)] * 2,
        "code": ["007", "1.50", "TRUE", "2024-01-01"],
    }
)


def build(people, **more):
    objective = [{"kind": "balance", "column": "mark"}]
    description = {"people": {"file": people, **more}, "teams": {"size": 2}}
    return islands.build(description | {"objective": objective})


def solve(problem, **settings):
    return islands.solve(problem, backend="inline", mlflow=False, epochs=1, **settings)


def assert_has(teams, people):
    found = teams.set_index("person").loc[people["id"].astype(str)].reset_index(drop=True)
    pd.testing.assert_frame_equal(
        found.drop(columns=["team", "role"]), people.drop(columns="id"), check_exact=True
    )


@pytest.mark.parametrize("columns", [list(PEOPLE), ["id", "mark", "height"]])
def test_types_are_kept_by_solve_open_run_and_resume(columns, tmp_path):
    people = PEOPLE[columns]
    assert_has(solve(build(people), out=tmp_path, algorithm="ga").teams, people)
    assert_has(islands.open_run(tmp_path).pick(1).teams, people)
    assert_has(islands.resume(tmp_path, epochs=1).teams, people)


def test_a_parquet_file_keeps_its_types_and_a_csv_file_stays_text(tmp_path):
    PEOPLE.to_parquet(tmp_path / "people.parquet")
    PEOPLE.to_csv(tmp_path / "people.csv", index=False)
    assert_has(solve(build(tmp_path / "people.parquet")).teams, PEOPLE)
    assert set(map(str, build(tmp_path / "people.csv").people.dtypes)) == {"str"}


def test_someone_who_did_not_answer_has_missing_values():
    answers = PEOPLE.loc[:2, ["id", "mark", "remote", "joined"]]
    people = build(answers, roster=PEOPLE[["id", "single"]], absent="include").people
    assert people.dtypes.tolist() == ["Int64", "boolean", PEOPLE["joined"].dtype, "float32"]
    assert people.iloc[3].isna().tolist() == [True, True, True, False]


def test_booleans_and_dates_are_written_as_a_spreadsheet_shows_them(tmp_path):
    solve(build(PEOPLE), out=tmp_path)
    first = pd.read_csv(tmp_path / "teams.csv", dtype=str).set_index("person").loc["7"]
    assert first[["height", "single", "remote", "joined"]].tolist() == [
        "1",
        "0.1",
        "TRUE",
        "2024-03-29",
    ]
