"""Whole exports, laid out as gradebooks, survey tools and polls write them."""

import pytest

from problems.context import ProblemContext
from problems.objectives.preferences import read_preferences
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.spec.input_files import Sources
from tests.problems.people.exports import (
    EMAILS,
    FIRST,
    LAST,
    MAJORS,
    MARKS,
    NAMES,
    STAMPS,
    built,
    kinds,
    names,
    proposed,
    rows,
)

GRADES = rows({"Last Name": LAST, "First Name": FIRST, "Email": EMAILS, "Essay": MARKS})
TOPICS = ["Kites", "Dams", "Bees"]
SLOTS = [f"Monday {hour}:00" for hour in range(9, 13)]
TICKS = {slot: [int((at + n) % 3 > 0) for at in range(12)] for n, slot in enumerate(SLOTS)}
ACROSS = [["Time", *NAMES], *([slot, *ticks] for slot, ticks in TICKS.items())]


def qualtrics(answers):
    """An export whose header has codes, with the questions in a second row."""
    tool = {"Start Date": STAMPS, "Response ID": [f"R_{at}x7" for at in range(12)]}
    table = rows(tool | {"Progress": [100] * 12, "Your name": NAMES} | answers)
    codes = [f"Q{number}" for number in range(1, len(answers) + 2)]
    return [["StartDate", "ResponseId", "Progress", *codes], *table]


def beside(table, *column, first=False):
    pairs = zip(table, column, strict=True)
    return [[cell, *row] if first else [*row, cell] for row, cell in pairs]


@pytest.mark.parametrize(
    "table",
    [
        *(
            [*GRADES, [label, "", "", "72,50"]]
            for label in ("Gesamtdurchschnitt", "Moyenne globale", "Keskiarvo yhteensä")
        ),
        [GRADES[0], ["Date", "", "", "14-Sep-2026"], ["Points", "", "", 100], *GRADES[1:]],
        beside([GRADES[0], ["Points", "", "", 100], *GRADES[1:]], "Term", *["Autumn"] * 13),
        [*GRADES, ["ZZStudent", "ZZDemo", "", ""]],
        [*GRADES, [], ["Jungen: 6", "Mädchen: 6"]],
        rows({"Nr.": range(1, 15), "Name": NAMES, "Note": MARKS}),
        [*qualtrics({"Major": MAJORS}), ["2025-03-05 09:00:00", "R_99z", 10, "", ""]],
        beside([*GRADES, ["x", "y", "", 1]], "Status", *["IP Address"] * 12, "Survey Preview"),
    ],
)
def test_rows_that_are_not_people_are_named_in_a_note(tmp_path, table):
    proposal = proposed(tmp_path, table)
    assert names(proposal) == NAMES
    assert any("skipped" in note and "keep_rows" in note for note in proposal.summary.notes)


def test_a_row_with_only_a_number_is_placed_if_that_is_an_id_or_is_asked_for(tmp_path):
    assert len(built(tmp_path, {"id": range(1, 14), "Name": NAMES}).ids) == 13
    for keys in ({"keep_rows": 14}, {"id": "Nr."}):
        assert len(built(tmp_path, {"Nr.": range(1, 14), "Name": NAMES}, **keys).ids) == 13


@pytest.mark.parametrize("form", ["csv", "ods"])
@pytest.mark.parametrize(
    "table",
    [
        beside(ACROSS, "", *"xxxx"),
        beside(ACROSS, "Notes", "room 4", "best", "room 2", "too late"),
        beside(ACROSS, "Remarks", *["checked"] * 4),
        beside(ACROSS, "Notes", *[""] * 4),
        beside(ACROSS, "Nr", 1, 2, 3, 4, first=True),
        [*ACROSS, ["Total", *map(sum, zip(*TICKS.values(), strict=True))]],
        [*rows({"Name": NAMES} | TICKS), [], ["Comments"], [NAMES[1], "I may be late"]],
        rows({"Name": NAMES} | {f"Oct {day}": ["Yes", "No", "Maybe"] * 4 for day in range(5, 9)}),
        rows({"Name": NAMES} | {day: ["x", "", "x"] * 4 for day in ("Mo", "Di", "Mi", "Do")}),
    ],
)
def test_a_poll_gives_its_people_and_times_whatever_stands_beside_it(tmp_path, table, form):
    proposal = proposed(tmp_path, table, form)
    [goal] = proposal.description["objective"]
    assert (names(proposal), goal["kind"], len(goal["columns"])) == (NAMES, "overlap", 4)
    assert "busy" not in goal


@pytest.mark.parametrize(
    "table",
    [
        [["Mark the times when you are NOT available"], [], *rows({"Name": NAMES} | TICKS)],
        rows({"Name": NAMES} | {day: ["kann nicht", ""] * 6 for day in ("Montag", "Freitag")}),
        qualtrics({"When are you unavailable?": ["Mon 9:00,Tue 9:00", "Tue 9:00"] * 6}),
        qualtrics({f"When are you busy? - {day}": ["9am", ""] * 6 for day in ("Mon", "Tue")}),
    ],
)
def test_a_title_a_cell_or_a_second_header_may_say_that_times_are_busy(tmp_path, table):
    [goal] = proposed(tmp_path, table).description["objective"]
    assert goal["busy"]


def test_the_question_under_a_code_says_what_its_column_holds(tmp_path):
    answers = {"Who would you rather not work with?": ["", NAMES[5], NAMES[0]]}
    answers["Who would you like to work with?"] = NAMES[1:] + NAMES[:1]
    found = kinds(proposed(tmp_path, qualtrics(answers)))
    assert [found[code] for code in ("Q1", "Q2", "Q3")] == ["id", "dislikes", "likes"]


def places(option, form="{}"):
    return [form.format((option - at) % 3 + 1) for at in range(12)]


@pytest.mark.parametrize(
    "table",
    [
        {
            "Name": NAMES,
            "Rank the projects": ["Kites;Dams;Bees;", "Dams;Bees;Kites;", "Bees;Kites;Dams;"] * 4,
        },
        {"Name": NAMES}
        | {f"Bitte ordnen [{t}]": places(n, "{}. Wahl") for n, t in enumerate(TOPICS)},
        qualtrics({f"Rank the projects - {topic}": places(n) for n, topic in enumerate(TOPICS)}),
        {
            "Name": NAMES,
            "Choice C": (TOPICS[2:] + TOPICS[:2]) * 4,
            "Choice A": TOPICS * 4,
            "Choice B": (TOPICS[1:] + TOPICS[:1]) * 4,
            "Which option do you NOT want?": ["", "Kites", "Dams"] * 4,
        },
    ],
)
def test_each_way_of_exporting_a_ranking_gives_the_same_ranks(tmp_path, table):
    description = proposed(tmp_path, table).description
    context = ProblemContext(Sources.from_description(description, tmp_path, ""), OBJECTIVE_SPECS)
    [goal] = (goal for goal in context.spec.objectives if goal.kind == "choices")
    wanted = read_preferences(goal, context)
    ranks = {
        (person, context.seating.names[team]): rank
        for person, team, rank in zip(wanted.people, wanted.teams, wanted.ranks, strict=True)
    }
    assert ranks == {(at, t): (n - at) % 3 for at in range(12) for n, t in enumerate(TOPICS)}


@pytest.mark.parametrize(
    ("cells", "mean"), [(["7 / 10", "9 / 10", "-"], 8), (["1 - Not at all", "3", "5 - Very"], 3)]
)
def test_marks_out_of_a_total_and_labelled_ends_of_a_scale_are_numbers(tmp_path, cells, mean):
    goal = [{"kind": "balance", "column": "Score"}]
    problem = built(tmp_path, {"Name": NAMES, "Score": cells * 4}, goal)
    assert problem.model.terms[0].low == pytest.approx(mean)
    assert repr(cells[0]) in problem.notes[0]


@pytest.mark.parametrize(
    "people",
    [
        ["Aaliyah", *sorted(NAMES)],
        ["Kim", *NAMES],
        ["Zed Young (repeat)", *NAMES],
        [f"{name} <{email}>" for name, email in zip(NAMES, EMAILS, strict=True)],
    ],
)
def test_a_list_keeps_a_first_person_who_looks_unlike_the_rest(tmp_path, people):
    assert list(built(tmp_path, [[name] for name in people]).ids) == people


@pytest.mark.parametrize("first", ["Sukarno", "Anna List"])
def test_a_first_row_that_may_be_either_is_the_header_with_a_note(tmp_path, first):
    [note] = built(tmp_path, [[name] for name in (first, *NAMES)]).notes[:1]
    assert repr(first) in note
    assert "`header = 0`" in note


def test_a_second_list_beside_the_first_is_pointed_out(tmp_path):
    problem = built(tmp_path, {"Group A": NAMES[:6], "Group B": NAMES[6:]})
    assert "those in 'Group B'" in problem.notes[0]
