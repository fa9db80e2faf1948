"""Who is who, and who answered twice."""

import random

import pytest

from tests.problems.cases import refused
from tests.problems.people.exports import (
    EMAILS,
    FIRST,
    LAST,
    MAJORS,
    MARKS,
    NAMES,
    STAMPS,
    built,
    proposed,
    rows,
    save,
)

FORM = {"Zeitstempel": STAMPS, "Adresse": EMAILS, "Wie heißt du?": NAMES, "Fach": MAJORS}
LATER = "2025-03-05 09:00:00"


def with_row(columns, *row):
    return [*rows(columns), list(row)]


@pytest.mark.parametrize("name", ["Bo Rayner", "bo  rayner", "Rayner, Bo", "Bo", "Bo Raynor", ""])
@pytest.mark.parametrize("seed", range(3))
def test_the_later_answer_counts_whatever_the_order_of_rows_and_columns(tmp_path, name, seed):
    header, *body = with_row(FORM, LATER, EMAILS[1].upper(), name, "Chemistry")
    order = random.Random(seed).sample(range(4), 4)
    random.Random(seed).shuffle(body)
    problem = built(tmp_path, [[row[at] for at in order] for row in (header, *body)])
    assert len(problem.ids) == 12
    assert "Chemistry" in problem.people["Fach"].tolist()
    assert any("more than once" in note and "Rayner" in note for note in problem.notes)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2/3/2025 9:00:00", "28/2/2025 9:00:00"),
        ("3/2/2025 1:00 PM", "3/2/2025 11:00 AM"),
        ("Oct 2, 2025 9:00 AM", "Sep 14, 2025 9:30 AM"),
        ("2. März 2025, 09:00", "28. Februar 2025, 09:00"),
    ],
)
def test_times_are_compared_as_times(tmp_path, first, second):
    table = {"When": [first, second, first], "Email": [EMAILS[0], *EMAILS[:2]], "Major": MAJORS[:3]}
    assert built(tmp_path, table).people["Major"].tolist() == ["Law", "Music"]


def test_a_number_that_counts_the_answers_does_not_hide_a_repeat(tmp_path):
    table = with_row({"ID": range(1, 13)} | FORM, 13, LATER, EMAILS[0], NAMES[0], "Art")
    assert proposed(tmp_path, table).summary.left_out == [(2, NAMES[0], "answered again in row 14")]


@pytest.mark.parametrize("repeats", [None, "last"])
@pytest.mark.parametrize(
    "table",
    [
        with_row(FORM, LATER, "other@example.org", NAMES[0], "Law"),
        with_row(FORM, LATER, EMAILS[0], "Sibylle Adler", "Law"),
        with_row({"Name": FIRST, "Surname": LAST}, FIRST[0], "Young"),
        with_row({"Name": LAST, "Vorname": FIRST}, LAST[0], "Zed"),
        with_row({"Nimi": FIRST, "Suku": LAST, "Aine": MAJORS}, FIRST[0], "Young", "Law"),
        with_row({"Name": NAMES, "Matrikel": range(70011, 70023)}, NAMES[0], 70099),
        with_row({"Room": "AB" * 6, "Pupil": NAMES}, "A", "Zed Young"),
        with_row({"Name": NAMES, "Parent email": EMAILS}, "Sibylle Adler", EMAILS[0]),
        with_row(
            {"Timestamp": STAMPS, "Email": [*EMAILS[:11], "n/a"], "Name": NAMES},
            LATER,
            "n/a",
            "Zed Young",
        ),
        with_row(FORM, STAMPS[0], "", "Zed Young", "Law"),
        with_row(
            {
                "Nombre": FIRST,
                "Primer apellido": LAST,
                "Segundo apellido": LAST[::-1],
                "Marca temporal": STAMPS,
            },
            FIRST[0],
            LAST[0],
            "Young",
            LATER,
        ),
        with_row(
            {
                "Timestamp": STAMPS,
                "Email": EMAILS,
                "Your name": [f"Pat {last}" for last in LAST],
                "Child's name": NAMES,
            },
            LATER,
            EMAILS[0],
            "Pat Adler",
            "Lia Adler",
        ),
    ],
)
def test_different_people_are_never_dropped(tmp_path, table, repeats):
    assert len(proposed(tmp_path, table, repeats=repeats).summary.people) == 13
    assert len(set(built(tmp_path, table, repeats=repeats).ids)) == 13


def test_an_id_that_is_half_of_a_name_drops_nobody(tmp_path):
    table = with_row({"Name": FIRST, "Surname": LAST}, FIRST[0], "Young")
    assert built(tmp_path, table, id="Name", repeats="last").ids[-1] == "Wen Young"


@pytest.mark.parametrize(
    "table",
    [
        {"Date": [f"2025-03-{day:02}" for day in range(1, 13)], "Name": NAMES},
        {"Timestamp": STAMPS, "Write your name so that classmates can find you": NAMES},
        {"Kenen kanssa": [NAMES[1], NAMES[0], *NAMES[:10]], "Oppilas": NAMES},
        {"Who do you want to work with?": NAMES[1:] + NAMES[:1], "Name": NAMES},
        {"Nombre del vecino": NAMES[1:] + NAMES[:1], "Tu nombre": NAMES},
        {"Cijfer": range(60, 72), "Naam": NAMES},
    ],
)
def test_the_name_is_found_behind_other_columns(tmp_path, table):
    assert list(built(tmp_path, table).ids) == NAMES


def test_namesakes_in_a_list_are_told_apart_by_their_rows(tmp_path):
    problem = built(tmp_path, with_row({"Name": NAMES, "Major": MAJORS}, NAMES[0], "Art"))
    assert (problem.ids[0], problem.ids[-1]) == ("Wen Adler (row 2)", "Wen Adler (row 14)")
    assert "seem to be different people" in problem.notes[0]


@pytest.mark.parametrize(
    "table",
    [
        with_row({"Timestamp": STAMPS, "Name": NAMES, "Major": MAJORS}, LATER, NAMES[8], "Art"),
        with_row({"Name": NAMES}, NAMES[8]),
        with_row(FORM, LATER, EMAILS[8], "Anuk Jonker", "Law"),
        with_row(FORM, LATER, EMAILS[8], "Anoukine Jonker", "Law"),
        with_row(FORM, LATER, "", NAMES[8], "Law"),
    ],
)
def test_what_the_table_cannot_settle_is_asked(tmp_path, table):
    assert [doubt.rows for doubt in proposed(tmp_path, table).summary.doubts] == [(10, 14)]
    with refused("row 14", "also in row 10", "`repeats`"):
        built(tmp_path, table, repeats="ask")
    for keys, count in (
        ({"repeats": "last"}, 12),
        ({"repeats": "keep"}, 13),
        ({"skip_rows": 10}, 12),
    ):
        assert len(proposed(tmp_path, table, **keys).summary.people) == count


def test_a_problem_file_that_could_be_solved_still_can(tmp_path):
    table = with_row({"Timestamp": STAMPS, "Name": NAMES}, LATER, NAMES[8])
    problem = built(tmp_path, table)
    assert len(problem.ids) == 13
    assert any("both rows are placed" in note for note in problem.notes)
    for first in (range(1, 13), FIRST, [f"s{at}" for at in range(12)]):
        assert built(tmp_path, {"x": first, "Email": EMAILS}).ids == tuple(map(str, first))


def test_answers_meet_an_enrolment_list_that_is_laid_out_otherwise(tmp_path):
    enrolled = tmp_path / save(tmp_path, {"Surname": LAST, "Given name": FIRST, "Mail": EMAILS})
    enrolled.rename(tmp_path / "all.csv")
    answers = {"Timestamp": STAMPS[:11], "Login": EMAILS[:11], "no": [NAMES[11], NAMES[0]]}
    goal = {"kind": "cohesion", "dislikes": "no"}
    for absent, count in (("include", 12), ("exclude", 11)):
        problem = built(tmp_path, answers, [goal], roster="all.csv", absent=absent)
        assert list(problem.ids) == EMAILS[:count]
        assert not any("not on the list" in note for note in problem.notes)


def test_a_short_form_of_a_name_is_the_same_person_at_an_address_of_their_own(tmp_path):
    form = FORM | {"Adresse": [*EMAILS[:6], "g.hill@example.org", *EMAILS[7:]]}
    table = with_row(form, LATER, "g.hill@example.org", "Gus Hill", "Art")
    assert [each.row for each in proposed(tmp_path, table).summary.left_out] == [8]


def test_an_empty_answer_does_not_replace_a_full_one_unless_asked_to(tmp_path):
    table = with_row(FORM, LATER, EMAILS[0], NAMES[0], "")
    for repeats, dropped in ((None, 14), ("last", 2)):
        [left_out] = proposed(tmp_path, table, repeats=repeats).summary.left_out
        assert left_out.row == dropped


def test_a_particle_is_part_of_the_name(tmp_path):
    table = {"Voornaam": FIRST, "Tussenvoegsel": ["van der"], "Achternaam": LAST}
    assert proposed(tmp_path, table).summary.people[0].name == "Wen van der Adler"


def test_marks_in_the_first_column_are_ids_only_to_a_problem_file(tmp_path):
    table = {"Koe": MARKS, "Name": NAMES}
    assert proposed(tmp_path, table).description["people"]["id"] == "Name"
    assert built(tmp_path, table).ids == tuple(map(str, MARKS))
