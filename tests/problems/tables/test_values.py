import csv
import io

import numpy as np
import pytest

from problems.errors import InputError
from problems.tables import Upload, fold, read_table


def column(*cells, separator=","):
    """A table whose column `x` holds these cells, from row 2."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [("id", "x"), *((f"p{row}", cell) for row, cell in enumerate(cells))]
    )
    return read_table(Upload("t.csv", text.getvalue().encode()))


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1", "", "-2.5", "+1e3", ".5", "−3", "007"], ",", [1, np.nan, -2.5, 1000, 0.5, -3, 7]),
        (["1,5", "0,125"], ",", [1.5, 0.125]),
        (["1,234", "2.5", "1,234,567"], ",", [1234, 2.5, 1234567]),
        (["1.234", "2,5", "1.234,5"], ";", [1234, 2.5, 1234.5]),
        (["1.234", "2.5"], ";", [1.234, 2.5]),
        (["1.234"], ",", [1.234]),
        (["1 234,5", "1'234"], ";", [1234.5, 1234]),
        (["$1,200.50", "-€3", "4 €"], ",", [1200.5, -3, 4]),
        (["50%", "12.5 %", "0"], ",", [0.5, 0.125, 0]),
    ],
)
def test_numbers_are_read_as_they_were_meant(cells, separator, expected):
    table = column(*cells, separator=separator)
    np.testing.assert_equal(table.numbers("x"), expected)
    assert table.is_numeric("x")


@pytest.mark.parametrize(("separator", "expected"), [(",", 1234), (";", 1.234)])
def test_a_decimal_mark_taken_from_the_kind_of_file_is_noted(separator, expected):
    table = column("1,234", separator=separator)
    assert table.numbers("x").tolist() == [expected]
    assert "'1,234'" in table.notes[0]


@pytest.mark.parametrize(
    ("cells", "separator"), [(["1.234"], ";"), (["1,234"], "\t"), (["1,234", "1,5", "2.5"], ",")]
)
def test_a_number_that_could_be_either_is_refused(cells, separator):
    with pytest.raises(InputError, match=r"row 2, column 'x': .* thousands mark"):
        column(*cells, separator=separator).numbers("x")


@pytest.mark.parametrize("word", ["inf", "nan", "NA", "1e999", "1_000", "1,2,3", "3 years", "1 2"])
def test_what_is_not_a_number_is_named_with_its_place(word):
    table = column("1", word)
    assert not table.is_numeric("x")
    with pytest.raises(InputError, match=f"row 3, column 'x': '{word}' is not a number"):
        table.numbers("x")


def test_a_percent_sign_on_only_some_cells_is_refused():
    with pytest.raises(InputError, match=r"row 3.*no % sign"):
        column("80%", "75").numbers("x")


def test_a_blank_column_is_not_numeric():
    assert not column("", "").is_numeric("x")


def test_words_count_from_one_in_the_order_given():
    order = ["Disagree", "Neutral", "Agree"]
    ranks = column("agree ", "", "DISAGREE", "2").numbers("x", order)
    np.testing.assert_equal(ranks, [3, np.nan, 1, 2])
    with pytest.raises(InputError, match=r"row 3.*'Agre' is not in the order.*'Agree'"):
        column("Agree", "Agre").numbers("x", order)


@pytest.mark.parametrize(
    "typed",
    [
        *("2019", "2019.0", "2,019", "2019-03-04", "2019-03-04T10:00:00Z", "2019-03", "20190304"),
        *("4/3/2019", "04.03.2019", "3/4/2019 10:00 AM", "4-Mar-2019", "March 4, 2019", "43528"),
    ],
)
def test_a_year_may_be_typed_as_a_date(typed):
    np.testing.assert_equal(column(typed, "").years("x"), [2019, np.nan])


@pytest.mark.parametrize("typed", ["4/3/19", "last year", "1551657600"])
def test_an_unclear_year_is_refused(typed):
    with pytest.raises(InputError, match=r"row 2.*not a year"):
        column(typed).years("x")


def test_categories_ignore_how_they_were_typed():
    codes, values = column("Né  ici", "1", "", "ne ici.", "1.0", "1.1", "1.10", "None").codes("x")
    assert codes.tolist() == [0, 1, -1, 0, 1, 2, 3, 4]
    assert values == ["Né  ici", "1", "1.1", "1.10", "None"]


def test_categories_of_taken_rows_come_in_their_new_order():
    assert column("a", "b", "c").take([2, 0]).codes("x")[1] == ["c", "a"]


@pytest.mark.parametrize("typed", ["a;b c", "a , b c,", "['a', 'b c']", '["a","b c"]', "a\nb c"])
def test_a_list_may_be_typed_in_several_ways(typed):
    assert column(typed, "", "[]").lists("x") == [["a", "b c"], [], []]


def test_commas_do_not_split_where_semicolons_are_in_use_or_on_request():
    assert column("a, b", "c; d").lists("x") == [["a, b"], ["c", "d"]]
    assert column("a, b").lists("x", split_commas=False) == [["a, b"]]


def test_folding_keeps_the_marks_that_make_other_letters():
    assert fold(" SØREN  O’Neíl ") == fold("soren o'neil")
    assert fold("が") != fold("か")
