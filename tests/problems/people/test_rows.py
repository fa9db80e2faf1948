"""Which rows of an export are people."""

import pandas as pd
import pytest

from problems.loading import build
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
    names,
    proposed,
    rows,
)
from tests.problems.people.test_wishes_and_sizes import as_released

GRADES = rows({"Name": NAMES, "Email": EMAILS, "Quiz": MARKS, "Essay": MARKS[::-1]})
PLAIN = rows({"Name": FIRST, "Quiz": MARKS})
TICKS = [
    [name, *("OK" * ((at + slot) % 3 > 0) for slot in range(4))] for at, name in enumerate(NAMES)
]
SURVEY = rows(
    {"Nr": range(9000100, 9000112), "Beginn": STAMPS, "Wie heißt du?": NAMES, "Fach": MAJORS}
)


def under_header(table, *extra):
    return [table[0], *extra, *table[1:]]


@pytest.mark.parametrize("form", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize(
    "table",
    [
        under_header(
            GRADES, ["", "", "Manual Posting", ""], ["  Points Possible", "", 100, "(read only)"]
        ),
        under_header(GRADES, ["Mögliche Punkte", "", 100, 100]),
        under_header(
            [[*row, f"u{at}0" if at else "Tunnus"] for at, row in enumerate(GRADES)],
            ["Enimmäispisteet", "", 100, 100, ""],
        ),
        [*GRADES[:5], ["Student, Test", "", "", ""], *GRADES[5:]],
        [*GRADES, ["Opiskelija Testi", "9f3c0a77be14d2c5", "", ""], ["Average", "", 72.5, 72.5]],
        [*GRADES, [], ["Mean", "", 72.5, 72.5], ["Max", "", 95, 95], ["Min", "", 49, 49]],
        [*GRADES, ["Yhteensä", "", sum(MARKS), sum(MARKS)]],
        [*GRADES, ["", "", sum(MARKS), sum(MARKS)]],
        [*GRADES, ["Count", "", 12, 12], ["Exported on 3/4/2025"]],
        [["Name"], *([name] for name in NAMES), ["Total: 12"]],
        [["Class 7B"], ["Students"], *([name] for name in NAMES)],
        [["Class 7B"], [], *([name] for name in NAMES)],
        under_header(SURVEY, ["", "", "Open-Ended Response", "Response"]),
        under_header(SURVEY, ["", "", "Offene Beantwortung", "Beantwortung"]),
        under_header(SURVEY, ["Antwort-ID", "Startdatum", "Dein Name", "Dein Fach"]),
        [
            ["Kysely"],
            ["", "ma 3.3.", "", "ti 4.3.", ""],
            ["", "10:00", "14:00", "10:00", "14:00"],
            *TICKS,
            ["Lukumäärä", 8, 8, 8, 8],
        ],
        [
            ["Name", "Mon", "", "Tue", ""],
            ["", "9am", "2pm", "9am", "2pm"],
            *TICKS,
            ["Count", "8:0:4", "8:0:4", "8:0:4", "8:0:4"],
        ],
        [
            ["", *NAMES],
            *(
                [f"Montag {hour}:00", *(int((at + hour) % 3 > 0) for at in range(12))]
                for hour in range(9, 14)
            ),
        ],
        [["Name", *NAMES], ["Gender", *"FM" * 6], ["Age", *MARKS]],
        [row[::-1] for row in under_header(GRADES, ["Points Possible", "", "1e2", "see syllabus"])],
        [row[::-1] for row in under_header(SURVEY, ["", "", "Open-Ended Response", "Response"])],
        [GRADES[0], ["Section A"], *GRADES[1:7], ["Section B"], *GRADES[7:]],
        [*rows({"Nom": NAMES, "Filière": MAJORS}), ["Nombre de participants", 12]],
        [[*NAMES, "Aika"], *([*["1.0", "0.0"] * 6, f"tiistai {hour}.00"] for hour in range(9, 14))],
        [[NAMES[0], "-"], *zip(NAMES[1:], MARKS, strict=False)],
        [[NAMES[0], "Physics"], *zip(NAMES[1:], MAJORS, strict=False)],
        [[name] for name in NAMES],
        GRADES[1:],
        [[name, major] for name, major in zip(NAMES, MAJORS, strict=True)],
        [[at, name] for at, name in enumerate(NAMES, 1)],
        [
            [NAMES[0], "", ""],
            *([name, mark, "x"] for name, mark in zip(NAMES[1:], MARKS, strict=False)),
        ],
    ],
)
def test_only_and_all_the_people_are_read_with_a_note(tmp_path, table, form):
    proposal = proposed(tmp_path, table, form)
    assert names(proposal) == NAMES
    assert proposal.summary.notes or table[0] == ["Class 7B"]


@pytest.mark.parametrize(
    "table",
    [
        [*GRADES, ["Count", "count@example.org", 12, 12]],
        [*GRADES, ["Count Orlov", "", 50, 60]],
        [*GRADES, ["Test, Anna", "test@example.org", "", ""]],
        [*GRADES, ["Zed Young", "", 95, 95]],
        [*GRADES, ["Zed Young", "", "", ""]],
        under_header(GRADES, ["Zed Young", "", 100, 100]),
        [*PLAIN, ["Max", 95]],
        rows({"id": range(1, 13), "Level": [*["Good", "Poor"] * 5, "Weight", "Average"]}),
        [*PLAIN, ["Count", 40]],
        [*PLAIN, ["Zed", 72.5]],
        [["Name"], *([name] for name in NAMES), ["Test"], ["Count"], ["Max"]],
        under_header(SURVEY, ["", "", "Zed Young", "Law"]),
        *(
            [[header], *([name] for name in NAMES)]
            for header in ("Oppilaat", "Team Members", "Full Name", "Year 9", "who")
        ),
        *([[header], *([name] for name in FIRST)] for header in ("Vorname", "oppilas", "OPPILAS")),
        rows({"Oppilas": FIRST, "Aine": MAJORS}),
        rows({"Name": NAMES, "2024": MARKS, "2025": MARKS}),
        rows(
            {
                "Wer": FIRST,
                "Solar Oven": [1, 0] * 6,
                "Wind Tunnel": [0, 1] * 6,
                "Bird Count": [1] * 12,
            }
        ),
    ],
)
def test_people_and_headers_that_only_look_odd_stay_what_they_are(tmp_path, table):
    summary = proposed(tmp_path, table).summary
    assert [person.row for person in summary.people] == list(range(2, len(table) + 1))


@pytest.mark.parametrize(
    "table",
    [[[name] for name in ("Mark", *FIRST)], [["Mark", "Major"], *zip(FIRST, LAST, strict=True)]],
)
def test_a_first_person_whose_name_is_a_word_is_kept(tmp_path, table):
    assert len(proposed(tmp_path, table).summary.people) == 13


def test_each_guess_about_rows_can_be_overruled(tmp_path):
    table = [*GRADES, ["Test Student", "", 1, 2]]
    assert proposed(tmp_path, table).summary.left_out == [(14, "Test Student", "a test student")]
    kept = built(tmp_path, table, keep_rows=14, skip_rows=[2, 3])
    assert list(kept.ids) == [*NAMES[2:], "Test Student"]
    assert len(built(tmp_path, [[name] for name in NAMES], header=1).ids) == 11
    assert built(tmp_path, PLAIN, header=0).ids[0] == "Name"
    assert built(tmp_path, [["x", "a", "b"], ["y", 1, 2]], across=True).ids == ("a", "b")
    with refused("`skip_rows` names row 99"):
        built(tmp_path, table, skip_rows=99)
    with refused("`header` names row 99"):
        built(tmp_path, table, header=99)


def test_a_question_over_several_columns_is_named_with_its_options(tmp_path):
    ticks = [["Mon" * (at % 2), "Tue" * (at % 3 > 0)] for at in range(12)]
    table = [
        [*row, *more]
        for row, more in zip(SURVEY, [["When are you busy?", ""], *ticks], strict=True)
    ]
    table = under_header(table, ["", "", "Open-Ended Response", "Response", "Mon", "Tue"])
    goal = proposed(tmp_path, table).description["objective"][-1]
    assert goal["columns"] == ["When are you busy?: Mon", "When are you busy?: Tue"]
    assert goal["busy"]
    # A problem that names the columns by the first row alone still finds them.
    assert (
        len(
            built(
                tmp_path,
                table,
                [{"kind": "overlap", "columns": ["When are you busy?", "column 6"]}],
            ).ids
        )
        == 12
    )


def test_a_dataframe_of_an_export_loses_the_same_rows():
    frame = pd.DataFrame([["Points Possible", "", 100, 100], *GRADES[1:]], columns=GRADES[0])
    assert list(build({"people": {"file": frame}, "teams": {"size": 4}}).ids) == NAMES


def test_a_run_of_an_earlier_release_keeps_the_people_that_it_had(tmp_path):
    table = under_header(GRADES, ["Points Possible", "", 100, 100])
    assert as_released(built(tmp_path, table)).ids == ("Points Possible", *NAMES)
    assert list(as_released(built(tmp_path, [[name] for name in NAMES])).ids) == NAMES[1:]
    form = {"Timestamp": STAMPS, "Email": [*EMAILS[:11], EMAILS[0]]}
    assert list(as_released(built(tmp_path, form)).ids) == STAMPS


def test_people_can_be_added_to_those_of_the_file(tmp_path):
    add = [{"Name": "Zed Young", "quiz": 71}, {"Name": "Yara Zorn", "Quiz": ""}]
    goal = [{"kind": "balance", "column": "Quiz"}]
    problem = built(tmp_path, GRADES, goal, id="Name", add=add, skip_rows=[13])
    assert problem.ids == (*NAMES[:-1], "Zed Young", "Yara Zorn")
    assert problem.people["Quiz"].tolist()[-2:] == ["71", ""]
    with pytest.raises(ValueError, match="row 14, column 'Quiz'"):
        built(tmp_path, GRADES, goal, id="Name", add=[{"Name": "Zed Young", "Quiz": "good"}])
    with pytest.raises(ValueError, match="no column 'Age'"):
        built(tmp_path, GRADES, id="Name", add=[{"Name": "Zed Young", "Age": 20}])
