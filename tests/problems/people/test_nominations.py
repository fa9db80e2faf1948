"""The names that people type, and the columns that hold them."""

import pytest

from problems.people.roster_reading import read_roster
from problems.spec.input_files import Sources
from problems.spec.schema import PeopleSpec
from tests.problems.cases import refused
from tests.problems.people.exports import (
    EMAILS,
    FIRST,
    LAST,
    MAJORS,
    NAMES,
    built,
    save,
)
from tests.problems.people.test_wishes_and_sizes import as_released

CLASS = [*NAMES, "Kim Young", "Samuel Oak"]
LAYOUTS = [
    {"Name": CLASS},
    {"Name": [", ".join(name.split()[::-1]) for name in CLASS]},
    {
        "Id": range(501, 515),
        "Nachname": [*LAST, "Young", "Oak"],
        "Vorname": [*FIRST, "Kim", "Samuel"],
    },
]
LIKES = [{"kind": "cohesion", "likes": "likes"}, {"kind": "cohesion", "dislikes": "not"}]


def read(folder, layout, cell, **keys):
    people = {"file": save(folder, layout | {"likes": [cell]}), **keys}
    sources = Sources.from_description({"people": people}, folder, "")
    found = read_roster(PeopleSpec.read(people, None, ""), sources, ()).nominations("likes")
    return found.people[0], [name.kind for name in found.inexact]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("cell", "people", "inexact"),
    [
        *(
            (word, [], [])
            for word in ("None", "N/A", "-", "anyone!", "I don't mind", "Egal", "no one", "None :)")
        ),
        ("Bo Rayner, Ines Dunn", [1, 2], []),
        ("Rayner, Bo; Dunn, Ines", [1, 2], []),
        ("Rayner, Bo, Dunn, Ines", [1, 2], []),
        ("bo rayner and Ines Dunn", [1, 2], []),
        ("Bo Rayner / Ines Dunn (if possible)", [1, 2], []),
        ("Bo Rayner, none", [1], []),
        ("Zora Quill, Bo Rayner", [1], ["unknown"]),
        ("Ines Quill", [], ["unknown"]),
        ("Ines, Gustav", [2, 6], ["guessed", "guessed"]),
        ("Kim L.", [10], ["guessed"]),
        ("Sam Oak", [13], ["guessed"]),
        ("Bo Rayner Ines Dunn please", [1, 2], ["guessed"]),
        ("Kim", [], ["unclear"]),
        ("Ines Dun", [], ["unclear"]),
        ("Gustva Hill", [], ["unclear"]),
        ("InesDunn", [], ["unclear"]),
        ("Floria", [], ["unclear"]),
        ("anyone but Ines Dunn", [], ["unclear"]),
        ("not Ines", [], ["unclear"]),
    ],
)
def test_a_cell_is_read_as_it_was_meant_or_is_asked_about(tmp_path, layout, cell, people, inexact):
    assert read(tmp_path, layout, cell) == (people, inexact)


def test_someone_who_left_is_not_taken_for_two_halves_of_other_names(tmp_path):
    assert read(tmp_path, LAYOUTS[1], "Quill, Ines, Rayner, Bo") == ([1], ["unknown"])


def test_unclear_names_of_all_columns_are_listed_at_once_and_settled_by_aliases(tmp_path):
    table = {"Name": CLASS, "likes": ["Kim", "Kim", "Zora Quill"], "not": ["Ines Dun"]}
    with refused("3 names need a decision", "'Kim Lunde' or 'Kim Young'", "'Ines Dun'", "aliases"):
        built(tmp_path, table, LIKES)
    aliases = {"kim": "Kim Lunde", "Kim (row 3)": "Kim Young", "Ines Dun": ""}
    problem = built(tmp_path, table, LIKES, aliases=aliases)
    wishes = problem.model.terms[0].table
    assert (wishes[0, 10], wishes[1, 12], wishes.sum()) == (1, 1, 4)
    assert "'Zora Quill'" in problem.notes[0]
    with refused("alias 'Kim'", "matches nobody"):
        built(tmp_path, table, LIKES, aliases={"Kim": "Zed"})


def test_notes_do_not_tell_who_was_named(tmp_path):
    table = {"Name": CLASS, "likes": ["Ines"], "not": ["Gustav"]}
    notes = " ".join(built(tmp_path, table, LIKES).notes)
    assert "not given exactly" in notes
    assert not any(name in notes for name in FIRST)


def test_a_column_that_names_nobody_is_refused(tmp_path):
    with refused("should name people", "'Law'"):
        built(tmp_path, {"Name": NAMES, "not": MAJORS}, LIKES[1:])
    assert built(tmp_path, {"Name": NAMES, "likes": ["all good, thanks"] * 12}, LIKES[:1]).notes


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Kenen kanssa et?", ["", "Ines Dunn"]),
        ("Kenen kanssa et?", ["Ines", "Gustav", "ei"]),
        ("Kenen kanssa et?", ["Ines Dun", "Gustva Hill"]),
        ("Comments", ["Fine", "Thanks", "No", "Please keep me away from Ines Dunn.", "Bye"]),
        ("Comments", ["Fine", "Thanks", "No", "I had a row with Gustav last year", "Bye"]),
        *(
            ("Anything else?", ["Fine", "Thanks", cell, "Bye"])
            for cell in (
                "dont put me with flora",
                "Flora bullies me",
                "Not in Flora's group",
                "yes (Gustav)",
                "Gustav",
            )
        ),
        ("Anything else?", [*["All good"] * 9, "Not Flora"]),
        ("Nicht mit", ["", "Gus", "Eddie"]),
        ("Who would you rather not work with?", ["Zora Quill"]),
        ("Who would you rather not work with?", ["none", "Kim", "nobody really", "the loud one"]),
    ],
)
def test_a_column_that_names_classmates_is_in_no_result_unless_asked_for(
    tmp_path, layout, header, cells
):
    table = layout | {header: cells}
    for goals in ([], [{"kind": "distinct", "column": header}]):
        assert header not in built(tmp_path, table, goals).people
    assert header in built(tmp_path, table, show=header).people
    assert header in as_released(built(tmp_path, table)).people


def test_ids_and_addresses_name_classmates_too(tmp_path):
    ids = {"id": range(1, 13), "Email": EMAILS, "a": ["", EMAILS[0]], "Avoid": [7, "", 2]}
    assert list(built(tmp_path, ids).people) == ["Email"]


def test_other_columns_stay_in_the_results_unless_hidden(tmp_path):
    table = {"id": range(1, 13), "Name": NAMES, "Called": FIRST, "Sorted": LAYOUTS[1]["Name"][:12]}
    table |= {
        "Rank": range(12, 0, -1),
        "Last team": [2.0, 3.0] * 6,
        "I like to work with others": [1, 2, 3] * 4,
    }
    table |= {"Colour": ["Gray", "Red", "Blue"] * 4, "Tutor": ["Ms Quill", "Dr Oak"] * 6}
    assert list(built(tmp_path, table).people) == list(table)[1:]
    assert "Rank" not in built(tmp_path, table, hide="rank").people


@pytest.mark.parametrize("header", ["Whom would you avoid? [{}]", "{}"])
def test_a_grid_with_a_column_for_each_classmate_is_in_no_result(tmp_path, header):
    grid = {header.format(name): [""] * (at < 6) + ["x"] for at, name in enumerate(NAMES)}
    assert list(built(tmp_path, {"Name": NAMES, "Major": MAJORS} | grid).people) == ["Major"]


def test_classmates_are_recognised_from_their_addresses_alone(tmp_path):
    emails = [f"{first[0]}{last}@example.org" for first, last in zip(FIRST, LAST, strict=True)]
    assert list(built(tmp_path, {"Email": emails, "Ei": ["", NAMES[5], NAMES[0]]}).people) == []


def test_a_classmates_address_is_not_taken_for_ones_own(tmp_path):
    table = {"Nombre": NAMES, "Correo del vecino": EMAILS[1:] + EMAILS[:1], "Correo": EMAILS}
    assert list(built(tmp_path, table).people) == ["Correo"]


def test_a_town_or_a_project_may_hold_a_classmates_name(tmp_path):
    table = {"Name": NAMES, "Wohnort": [*["Bonn", "Essen"] * 5, "Notting Hill"]}
    table["1st choice"] = ["Fox count", "Moss", "Dams", "Kites"]
    assert list(built(tmp_path, table).people) == ["Wohnort", "1st choice"]
