import pandas as pd
import pytest

from problems.errors import InputError
from problems.tables import read_table
from problems.tables.name_matching import Directory

CLASS = Directory(["007", "8", "9", "10"], [["José Núñez", "Ann Lee", "Bo Ray", "Bo Ray"]])


def answers(*cells):
    return read_table(pd.DataFrame({"row": range(len(cells)), "likes": cells}), name="survey")


@pytest.mark.parametrize(("typed", "person"), [("007", 0), (" JOSE  nunez", 0), ("8.0", 1)])
def test_a_person_is_found_by_id_or_name_however_typed(typed, person):
    assert CLASS.position(typed, None, None) == person


def test_an_exact_id_wins_over_a_near_one():
    assert Directory(["ann", "Ann"]).position("Ann", None, None) == 1


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("Ann Leigh", r"matches nobody. Did you mean '8' \('Ann Lee'\)"),
        ("Jose", "matches nobody. Did you mean '007'"),
        ("7", "matches nobody"),
        ("bo ray", "could be '9' .* or '10'"),
    ],
)
def test_a_name_is_never_guessed(typed, message):
    with pytest.raises(InputError, match=f"^rules, rule 2: .*{message}"):
        CLASS.position(typed, "rules", "rule 2")


def test_a_column_of_people_is_matched_row_by_row():
    assert CLASS.positions(answers("9", "ann lee", "9"), "likes").tolist() == [2, 1, 2]
    with pytest.raises(InputError, match="survey, row 2, column 'likes': the cell is blank"):
        CLASS.positions(answers("9", ""), "likes")


def test_nominations_may_be_listed_in_any_way_and_count_once():
    table = answers("8; 9", "Ann Lee, jose nunez, 8", "", "['10']")
    assert CLASS.nominations(table, "likes") == [[1, 2], [1, 0], [], [3]]


def test_names_with_commas_survive_lists_with_commas():
    people = Directory(["Smith, Ann", "Ray, Bo", "Cy"])
    table = answers("Smith, Ann", "smith,ann, Cy, Ray, Bo", "Cy; Ray, Bo")
    assert people.nominations(table, "likes") == [[0], [0, 2, 1], [2, 1]]


def test_a_list_that_can_be_cut_in_two_ways_is_refused():
    with pytest.raises(InputError, match="separate people with ';'"):
        Directory(["Lee, Kim", "Lee", "Kim", "Cy"]).nominations(answers("Cy, Lee, Kim"), "likes")


def test_all_bad_names_are_reported_at_once_with_their_rows():
    with pytest.raises(InputError) as refusal:
        CLASS.nominations(answers("Anne Lee, 9", "8", "Bo Ray; Zed"), "likes")
    first, *lines = str(refusal.value).splitlines()
    assert first == "survey, column 'likes': 3 names need correcting:"
    assert [line.split("'")[:2] for line in lines] == [
        ["  row 1: ", "Anne Lee"],
        ["  row 3: ", "Bo Ray"],
        ["  row 3: ", "Zed"],
    ]
