import tomllib

import pandas as pd
import pytest

from problems.errors import InputError
from problems.loading import load
from problems.problem_template import starter_problem

NAMES = ["Ann Lee", "Bo Ray", "Cy Dunn", "Di East", "Ed Fox", "Flo Gray", "Gus Hill", "Hal Ives"]
SURVEY = {
    "Timestamp": [f"2024-05-0{day} 10:00" for day in range(1, 9)],
    "Email Address": [f"p{number}@example.org" for number in range(8)],
    "Your name": NAMES,
    "Section": list("AAAABBBB"),
    "Gender": list("FMFMMFMM"),
    "GPA": ["3,5", "2", "4", "", "3", "2,5", "3", "1"],
    "I like to lead": ["Agree", "Disagree", "Neutral", "Strongly agree"] * 2,
    "When are you free?": ["Mon 9;Tue 9", "Mon 9", "Tue 9;Wed 9", "Mon 9;Wed 9"] * 2,
    "Time zone": ["CET", "EST"] * 4,
    "Last term's team": [1, 2] * 4,
    "Who would you like to work with?": NAMES[1:] + NAMES[:1],
    "Who would you rather not work with?": ["", "ann lee", *[""] * 6],
    "Anything else?": [f"Remark {letter}" for letter in "abcdefgh"],
}


@pytest.fixture
def start(tmp_path):
    def write_and_load(columns, size=None):
        """The text and the tables of the starter for these columns, which must also load."""
        (tmp_path / "data").mkdir()
        roster = tmp_path / "data" / "roster.csv"
        pd.DataFrame(columns).to_csv(roster, index=False)
        text = starter_problem(roster, tmp_path, size)
        (tmp_path / "problem.toml").write_text(text, encoding="utf-8")
        load(tmp_path / "problem.toml")
        return text, tomllib.loads(text)

    return write_and_load


def test_each_column_of_a_survey_gets_the_criterion_that_fits_it(start):
    text, problem = start(SURVEY, size=2)
    assert problem["people"] == {
        "file": "data/roster.csv",
        "id": "Email Address",
        "name": ["Your name"],
    }
    assert problem["teams"] == {"size": 2}
    assert '# within = "Section"' in text
    goals = problem["objective"]
    assert {goal["column"]: goal["kind"] for goal in goals if "column" in goal} == {
        "Gender": "mix",
        "GPA": "balance",
        "I like to lead": "balance",
        "When are you free?": "overlap",
        "Time zone": "alike",
        "Last term's team": "distinct",
    }
    assert goals[2]["order"][::2] == ["Strongly disagree", "Neutral", "Strongly agree"]
    assert goals[-3]["likes"] == "Who would you like to work with?"
    assert goals[-2]["dislikes"] == "Who would you rather not work with?"


def test_someone_who_answered_twice_gets_a_setting(start):
    _, problem = start({"id": list("abcda"), "age": [1, 2, 3, 4, 5]})
    assert problem["people"]["repeats"] == "last"


def test_unclear_names_are_listed_to_be_settled_in_the_file(start, tmp_path):
    with pytest.raises(InputError, match="row 2, column 'likes': 'Bo Rey' could be 'Bo Ray'"):
        start({"name": NAMES, "likes": ["Bo Rey", *NAMES[:7]], "age": range(8)})
    file, line = tmp_path / "problem.toml", '"Bo Rey (row 2)" = "Bo Ray"'
    file.write_text(file.read_text().replace(f"# {line}", line))
    assert [each.name for each in load(file).objectives] == ["wishes", "spread", "friendless"]


def test_ratings_are_not_taken_for_numbered_people(start):
    _, problem = start({"id": range(1, 21), "I like maths": [1, 2, 3, 4] * 5})
    assert problem["objective"][0]["kind"] == "balance"


@pytest.mark.parametrize("people", [1, 2, 8])
def test_a_bare_list_of_names_still_loads(start, people):
    _, problem = start({"name": NAMES[:people]})
    assert problem["people"]["id"] == "name"


def test_text_from_the_table_cannot_break_out_of_a_string_or_comment(start):
    odd = 'a "b" \\ \x7f\n[[rule]]\nkind = "c" 😀'
    columns = {"id": [odd, "b", "c", "d"], odd: list("xyxy"), f"{odd}2": list("efgh")}
    _, problem = start(columns)
    assert set(problem) == {"people", "teams", "objective"}
    assert [goal["column"] for goal in problem["objective"]] == [odd]


def test_a_table_that_tells_nobody_apart_is_refused(start):
    with pytest.raises(InputError, match="no column tells people apart"):
        start({"gender": list("FMFM"), "year": [1, 1, 2, 2]})
