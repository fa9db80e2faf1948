"""What each column is taken to hold, and the goals that follow."""

import numpy as np
import pytest

from tests.problems.cases import refused
from tests.problems.people.exports import (
    MARKS,
    NAMES,
    built,
    kinds,
    proposed,
)

TIMES = ["Mon 9:00, Tue 9:00", "Tue 9:00", "Mon 9:00, Wed 9:00"] * 4
OTHERS = NAMES[1:] + NAMES[:1]
TOPICS = ["Kites", "Dams", "Bees"]
FIRSTS, SECONDS, THIRDS = ((TOPICS[at:] + TOPICS[:at]) * 4 for at in range(3))


@pytest.mark.parametrize(
    ("header", "cells", "kind"),
    [
        *((header, TIMES, "busy") for header in (
            "When are you busy?", "Times you can't make", "Unavailable", "Schedule conflicts",
            "Which times do NOT work for you?", "Wann hast du keine Zeit?", "¿Cuándo no puedes?",
            "Quand n'êtes-vous pas disponible ?", "When do you have class?", "Times to avoid",
            "Wanneer ben je verhinderd?", "Sperrzeiten", "Times that are bad for you",
        )),
        *((header, TIMES, "free") for header in (
            "When are you free? (Leave blank if not sure)", "When are you not busy?", "Milloin?",
            "When do you have no other commitments?", "Availability (do not tick busy times)",
            "When could you meet if you have no lectures?", "When can you meet without conflicts?",
        )),
        ("Day you cannot come", ["Monday", "Friday", "None"] * 4, "busy"),
        *((header, OTHERS, "dislikes") for header in (
            "Keep apart from", "Mit wem möchtest du nicht arbeiten?", "I'd prefer not to be with",
            "¿Con quién no quieres trabajar?", "Anyone you don’t get on with?", "Avoid",
            "Is there anyone in the class? Name those you would rather not work with",
            "Anyone you'd find it hard to work with?", "Unwanted partner", "Konflikte mit",
            "Who would you like to be split from?", "I would prefer a different group from",
        )),
        *((header, OTHERS, "likes") for header in (
            "Who would you like to work with? (not guaranteed)", "Friends (no more than 2)",
            "Wunschpartner", "Avec qui veux-tu travailler ?", "Preferred teammate",
            "Met wie wil je samenwerken?", "Partner no. 1", "Name up to 2 people to work with",
            "Who would you like to work with that you haven't worked with before?", "Partner ID",
            "Who would you like to tackle difficult problems with?", "Preferred problem set buddy",
        )),
        ("Who exhausts you when you work together?", OTHERS, "people"),
        ("Keine Zeit", ["Mo, Di", "Di", "Mo, Mi, Fr"] * 4, "busy"),
        ("Niet beschikbaar", ["ma ochtend, di middag", "di middag"] * 6, "busy"),
        ("State", ["MA", "MI", "MO"] * 4, "category"),
        ("Note", [1, 2, 3, 2, 4, "beurlaubt", 2, 3, 1, 5, 3, 2], "number"),
        ("Year", ["1 - Freshman", "2 - Junior"] * 6, "category"),
        ("Intake", ["24/25", "23/24"] * 6, "category"),
        ("Juokseva numero", range(1, 13), "bookkeeping"),
        ("Choix", FIRSTS, "choices"),
        ("Project you would least like", FIRSTS, "category"),
        ("Kenen kanssa?", OTHERS, "people"),
        ("Who did you work with last term?", OTHERS, "people"),
        ("Mark", [*MARKS[:9], "-", "n/a", "ABS"], "number"),
        ("Note", [*MARKS[:10], "k.A.", "–"], "number"),
        ("Arvosana", [*MARKS[:11], "poissa"], "number"),
        ("Confidence", [1, 2, 3, "N/A"] * 3, "number"),
        ("Level", ["Low", "High", "n/a"] * 4, "scale"),
        ("Year", [1, 2, 3, "PhD"] * 3, "category"),
        ("Year", [1, 2, 3] * 3 + [1, 2, "4+"], "category"),
        ("Room", [101, 204, 305] * 4, "category"),
        ("Region", ["NA", "EU", "Asia"] * 4, "category"),
        ("Ajokortti", ["kyllä", "", ""] * 4, "ticks"),
        ("Has a car", ["✓", "", "x", ""] * 3, "ticks"),
        ("Has a car", ["TRUE", "FALSE"] * 6, "category"),
        ("Preferred pronouns", ["she", "he", "they"] * 4, "category"),
        ("Which project would you prefer?", FIRSTS, "choices"),
    ],
)  # fmt: skip
def test_a_column_is_read_by_its_cells_and_then_by_its_header(tmp_path, header, cells, kind):
    proposal = proposed(tmp_path, {"Name": NAMES, header: cells})
    assert kinds(proposal)[header] == kind
    goals = {"people": 0, "bookkeeping": 0, "likes": 2}.get(kind, 1)
    assert len(proposal.description["objective"]) == goals


@pytest.mark.parametrize(
    "headers",
    [
        ("First choice", "Second choice", "Third choice"),
        ("Q3. Project preference 1", "Q2. Project preference 2", "Q1. Project preference 3"),
        ("Erstwunsch", "Zweitwunsch", "Drittwunsch"),
        ("1. toive", "2. toive", "3. toive"),
        ("Rank your top 3 [1st]", "Rank your top 3 [2nd]", "Rank your top 3 [3rd]"),
    ],
)
def test_choices_are_honoured_in_their_order(tmp_path, headers):
    thirds = ["No preference", "", *THIRDS[2:]]
    table = {headers[1]: SECONDS, "Name": NAMES, headers[2]: thirds, headers[0]: FIRSTS}
    description = proposed(tmp_path, table).description
    assert description["objective"] == [
        {"name": "choices", "kind": "choices", "columns": list(headers)}
    ]
    assert description["teams"] == {"names": TOPICS}


def test_the_size_is_kept_where_the_options_are_too_many_or_too_few(tmp_path):
    table = {"Name": NAMES, "Choice 1": ["Kites", "Dams"] * 6, "Choice 2": ["Bees", "Kites"] * 6}
    assert proposed(tmp_path, table, size=6).description["teams"] == {
        "names": TOPICS,
        "optional": True,
        "min_size": 6,
        "max_size": 6,
    }
    assert proposed(tmp_path, table, size=3).description["objective"][0]["kind"] == "alike"


@pytest.mark.parametrize(
    "table",
    [
        {"First language": FIRSTS, "Second language": SECONDS},
        {"Major": FIRSTS, "Minor": SECONDS},
        {"Quiz 1": [1, 2, 3] * 4, "Quiz 2": [2, 3, 1] * 4},
        {"Q1": ["Yes", "No"] * 6, "Q2": ["No", "Yes"] * 6},
        {"Rank them [Project 1]": [1, 2] * 6, "Rank them [Project 2]": [2, 1] * 6},
    ],
)
def test_columns_that_only_look_like_choices_are_not(tmp_path, table):
    assert "choices" not in kinds(proposed(tmp_path, {"Name": NAMES} | table)).values()


def test_a_grid_of_days_is_one_answer(tmp_path):
    days = {
        f"When are you unavailable? [{day}]": ["9am, 2pm", "", "2pm"] * 4
        for day in ("Monday", "Friday")
    }
    [goal] = proposed(tmp_path, {"Name": NAMES} | days).description["objective"]
    assert (goal["columns"], goal["busy"]) == (list(days), True)


def test_a_word_for_missing_is_a_blank_among_numbers_and_any_other_is_refused(tmp_path):
    goal = [{"kind": "balance", "column": "Mark"}]
    problem = built(tmp_path, {"Name": NAMES, "Mark": [*MARKS[:10], "-", "n/a"]}, goal)
    assert problem.model.terms[0].low == pytest.approx(np.mean(MARKS[:10]))
    assert "'-' and 'n/a' will count as blank" in problem.notes[0]
    table = {"Name": NAMES, "Mark": [*MARKS[:11], "ill"]}
    with refused("row 13", "'ill' is not a number", "`blanks`"):
        built(tmp_path, table, goal)
    assert built(tmp_path, table, goal, blanks={"Mark": "ill"}).people["Mark"].iloc[-1] == ""
