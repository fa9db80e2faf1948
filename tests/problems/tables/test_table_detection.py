import numpy as np
import pytest

from problems.errors import InputError
from problems.tables import Upload, read_grid, read_table

BODY = "who,age,town\nAnn,20,Rome\nBo,21,Oslo\nCy,22,Bern\n"


def table(text, expect=()):
    return read_table(Upload("t.csv", text.encode()), expect=expect)


def grid(text):
    return read_grid(Upload("m.csv", text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        "Class list\n" + BODY,
        "Class list,,\n,,\n" + BODY,
        "Class list; spring, week 2\n\n" + BODY,
        "Exported,2024-05-01\n" + BODY,
        "# by the office, on Monday, at noon\n" + BODY,
        "About them,,Home\n" + BODY,
        BODY + "Total,63,\n",
        BODY.replace("Bo,", "who,age,town\nBo,"),
    ],
)
def test_rows_that_are_not_data_are_skipped_with_a_note(text):
    assert table(text).frame.equals(table(BODY).frame)
    assert "t.csv: skipped" in table(text).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        BODY.replace("\n", "\n\n"),
        BODY.replace(",", ",,").replace("\n", ",\n"),
        BODY.replace(",", " , "),
        BODY.replace("Ann", '"Ann" '),
        BODY.replace("Ann", "\u00a0Ann\u200b"),
        BODY.replace("Ann", '="Ann"'),
    ],
)
def test_empty_rows_empty_columns_and_stray_spaces_change_nothing(text):
    assert table(text).frame.equals(table(BODY).frame)
    assert table(text).notes == []


def test_a_header_with_gaps_is_still_the_header():
    assert table(",name,town\n0,Ann,Rome\n1,Bo,Oslo\n").columns == ("column 1", "name", "town")
    assert table("who,age,\nAnn,20,late\nBo,21,\n").text("who") == ["Ann", "Bo"]
    assert table(",who\nx,Ann\ny,Bo\n").text("who") == ["Ann", "Bo"]


def test_an_expected_header_is_found_under_a_title_as_wide_as_the_table():
    assert table("Class list\nwho\nAnn\n", expect=["who"]).text("who") == ["Ann"]
    assert table("Class,B\nwho,town\nAnn,Rome\n", expect=["who", "town"]).text("who") == ["Ann"]


def test_an_answer_that_equals_an_expected_name_is_not_the_header():
    assert len(table("who,skill\nAnn,design\nBo,code\n", expect=["design"])) == 2


def test_a_missing_header_is_noticed():
    assert "add a header" in table("Ann,20\nBo,21\nCy,22\n").notes[0]


def test_places_are_the_rows_that_a_spreadsheet_shows_also_after_taking_some():
    people = table('Title\n\nwho,note\nAnn,"two\nlines"\n\nBo,x\n').take([1])
    assert str(people.error("wrong", 0, "WHO")) == "t.csv, row 6, column 'who': wrong"


def test_lists_and_decimal_commas_do_not_pass_for_the_separator():
    assert table("id,slots\na,1;2;3\nb,4;5;6\n").text("slots") == ["1;2;3", "4;5;6"]
    assert table("id;x;y\na;1,5;2,5\nb;3,5;4,5\n").numbers("y").tolist() == [2.5, 4.5]
    assert table('id\n"Lee, Ann"\n"Ray, Bo"\n').text("id") == ["Lee, Ann", "Ray, Bo"]


@pytest.mark.parametrize("text", ["id,age\na,1\nLee, Ann,2\nc,3\n", "id\na\nLee, Ann\nRay, Bo\n"])
def test_an_unquoted_separator_is_refused_with_its_row(text):
    with pytest.raises(InputError, match=r"row 3: it has \d cells"):
        table(text)


@pytest.mark.parametrize("rest", ["c,3\n", '"c",3\n', ""])
def test_an_open_quote_does_not_swallow_the_rows_below(rest):
    with pytest.raises(InputError, match="row 3: a quotation mark"):
        table('id,age\na,1\n"b,2\n' + rest)


@pytest.mark.parametrize("imports", ['"{""ImportId"":""a""}",x,y\n', ""])
def test_a_qualtrics_column_goes_by_its_code_or_its_question(imports):
    header = "StartDate,Q1,Q10\nStart Date,What is your name?,How old are you?\n"
    survey = table(header + imports + "2024-05-01,Ann,20\n")
    assert survey.text("q1") == survey.text("what is your name") == ["Ann"]
    assert survey.column("How old") == "Q10"


def test_headers_match_whatever_the_case_spacing_and_accents():
    people = table("Time Zone,Âge,q1_1,q11\na,1,2,3\n")
    found = [people.find(name) for name in ("time_zone", "AGE", "Q1_1", "Q11", "q1")]
    assert found == ["Time Zone", "Âge", "q1_1", "q11", None]
    with pytest.raises(InputError, match="Did you mean 'Time Zone'"):
        people.column("time zome")


def test_a_long_question_goes_by_its_beginning_if_no_other_shares_it():
    survey = table("Q10. Which days suit you?,Which role do you want?,Which role fits?\na,b,c\n")
    assert survey.find("q1") is None
    assert survey.column("q10") == "Q10. Which days suit you?"
    assert "took 'q10' to mean" in survey.notes[-1]
    with pytest.raises(InputError, match="could be 'Which role do you want"):
        survey.column("which role")


def test_a_repeated_header_is_an_error_only_when_asked_for():
    people = table("id,age,age\na,1,2\n")
    assert people.text("age (column 3)") == ["2"]
    with pytest.raises(InputError, match=r"'age \(column 2\)' or 'age \(column 3\)'"):
        people.find("age")


def test_a_grid_keeps_its_blank_corner_and_loses_what_is_around_it():
    matrix = grid("Who likes whom\n\n,,a,b\n,a,-,1\n\n,b,,-\n")
    assert matrix.frame.to_numpy().tolist() == [["", "a", "b"], ["a", "-", "1"], ["b", "", "-"]]
    np.testing.assert_equal(matrix.block_numbers(1, 1), [[np.nan, 1], [np.nan, np.nan]])


@pytest.mark.parametrize("text", ["0;0,5\n1,5;0\n", "0.0  5e-1\n1.5 0\n", "Ties\n0,.5\n1.5,0\n"])
def test_a_bare_matrix_is_all_body(text):
    assert grid(text).block_numbers(0, 0).tolist() == [[0, 0.5], [1.5, 0]]


def test_a_bare_matrix_keeps_the_empty_row_that_makes_it_square():
    assert grid("0,1,1\n,,\n1,1,0\n").block_numbers(0, 0).shape == (3, 3)


def test_a_grid_loses_its_totals():
    quotas = grid(",A,B,Total\nx,1,2,3\ny,4,5,9\nTotal,5,7,12\n")
    assert quotas.block_numbers(1, 1).tolist() == [[1, 2], [4, 5]]
    assert len(quotas.notes) == 2


def test_a_bad_cell_of_a_grid_is_placed_as_in_the_file():
    with pytest.raises(InputError, match=r"m.csv, row 4, column 3: 'yes' is not a number"):
        grid("\n,,a,b\n,a,0,1\n,b,yes,0\n").block_numbers(1, 1)
