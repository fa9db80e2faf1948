import io
import re

import pandas as pd
import pytest

import islands
from islands.handouts import HANDOUTS, hand_out
from islands.handouts.lineup import HandoutOptions
from islands.words import Wording
from problems.tables import Upload
from tests.islands.commands import CLASS, QUIET, command, refusal, teams

NAMES = ["Ann Lee", "Bo Ray", "Cy Ng", "Zoë <b>Day"]
EMAILS = [f"{name}@school.test" for name in ("Ann", "bo", "cy", "zoe")]
TEAMS = pd.DataFrame({"team": ["7", "7", "=Reds, too", "=Reds, too"], "person": NAMES})


def handed(kind, columns=None, table=TEAMS, layout=None, people=None, **options):
    answers = {"Name": NAMES, "free": ["Mon; Tue", "Tue", "Wed", "Wed"], "avoids": NAMES[::-1]}
    goals = [{"kind": "overlap", "column": "free"}, {"kind": "cohesion", "dislikes": "avoids"}]
    description = {
        "people": {"file": pd.DataFrame(answers | (columns or {})), "id": "Name", **(people or {})},
        "teams": {"size": 2, **(layout or {})},
        "objective": goals,
    }
    wording = Wording(islands.build(description))
    named = options.pop("named", {})
    return hand_out(
        kind, wording, wording.scored(table), 0, HandoutOptions(columns=named, **options)
    )


def rows(handout):
    return pd.read_csv(io.BytesIO(handout.content), dtype=str, keep_default_na=False)


def test_the_page_holds_names_and_times_as_text_and_nothing_else():
    page = handed("names", {"mark": [91, 92, 93, 94], "Email": EMAILS}).content.decode()
    text = re.sub(r"\s*<[^>]*>\s*", " ", page[page.index("<main>") :]).split()
    assert " ".join(text) == (
        "Teams · problem 7 Ann Lee Bo Ray Can meet: Tue "
        "=Reds, too Cy Ng Zoë &lt;b&gt;Day Can meet: Wed"
    )
    assert "<script" not in page


@pytest.mark.parametrize("kind", HANDOUTS)
def test_no_handout_depends_on_who_avoids_whom(kind):
    one, other = ({"Email": EMAILS, "avoids": own} for own in ([""] * 4, [NAMES[1], "", "", ""]))
    assert handed(kind, one) == handed(kind, other)


def test_canvas_gets_its_own_columns_from_a_gradebook():
    ids = {"ID": ["11", "12", "13", "14"], "SIS User ID": ["007", "008", "009", ""]}
    handout = handed("canvas", ids | {"SIS Login ID": list("abcd"), "Email": EMAILS})
    assert handout.content.decode().splitlines()[::4] == [
        "name,canvas_user_id,user_id,login_id,group_name",
        'Zoë <b>Day,14,,d,"\'=Reds, too"',
    ]
    assert rows(handout).user_id[0] == "007"


def test_canvas_says_what_it_assumes_and_whom_it_leaves_out():
    handout = handed("canvas", {"Email": [*EMAILS[:3], ""], "id": ["1", "2", "3", "4"]})
    assert rows(handout).login_id.tolist() == EMAILS[:3]
    assert set(rows(handout).user_id) == set(rows(handout).canvas_user_id) == {""}
    assert "'Email' is taken to be the login" in handout.notes[0]
    assert handout.notes[1].endswith("by hand: Zoë <b>Day.")


@pytest.mark.parametrize(("kind", "field"), [("canvas", "login_id"), ("moodle", "username")])
def test_without_ids_it_says_what_to_do_and_each_remedy_works(kind, field):
    with pytest.raises(islands.InputError, match=f"--accounts FILE.*--column {field}=HEADER"):
        handed(kind, {"Parent's email": EMAILS})
    listed = b'Student,Login ID\n"Ray, Bo",bo1\n"Ng, Cy",cy1\n"Lee, Ann",ann1\n"Ng, Cy",cy2\n'
    matched = handed(kind, accounts=Upload("grades.csv", listed))
    assert rows(matched)[field].tolist() == ["ann1", "bo1"]
    assert "2 people are left out" in matched.notes[0]
    hidden = {"columns": {"Konto": list("wxyz")}, "people": {"hide": ["Konto"]}}
    assert rows(handed(kind, **hidden, named={field: "Konto"}))[field].tolist() == list("wxyz")
    for named, cause in (({field: "avoids"}, "never handed out"), ({"x": "free"}, "no field")):
        with pytest.raises(islands.InputError, match=cause):
            handed(kind, named=named)


def test_moodle_gets_a_course_and_a_group_for_each_round():
    table = pd.concat([TEAMS.assign(round=1), TEAMS.assign(round=2, team=list("ABAB"))])
    given = {"columns": {"Email": EMAILS}, "table": table, "layout": {"rounds": 2}}
    assert handed("moodle", **given, course="BIO1").content.decode().splitlines()[:2] == [
        "email,course1,group1,course2,group2",
        "Ann@school.test,BIO1,Round 1 - 7,BIO1,Round 2 - A",
    ]
    assert list(rows(handed("moodle-groups", **given))) == [
        "groupname",
        "description",
        "groupingname",
    ]
    with pytest.raises(islands.InputError, match="--round N"):
        handed("canvas", **given)
    assert rows(handed("canvas", **given, round=2)).group_name.tolist() == list("AABB")


def test_moodle_prefers_usernames_and_never_names_a_group_by_a_number():
    handout = handed("moodle", {"Username": ["Ann1", "b2", "c3", "d4"], "Email": EMAILS})
    assert rows(handout).iloc[0].to_dict() == {
        "username": "ann1",
        "course1": "",
        "group1": "Team 7",
    }
    assert "--course" in handout.notes[0]


def test_the_command_exports_any_solution_and_overwrites_nothing_unasked(tmp_path):
    run = tmp_path / "run"
    command("solve", CLASS, *QUIET, "--epochs", 1, "--seed", 1, "--out", run)
    export = ("export", run, "--as", "moodle-groups")

    def groups(table):
        return sorted(teams(table).groupby("team").person.agg(lambda own: "; ".join(sorted(own))))

    assert "teams-moodle-groups.csv" in command(*export).out
    assert sorted(teams(run / "teams-moodle-groups.csv").description) == groups(run / "teams.csv")
    command("pick", run, 1)
    assert "--overwrite" in refusal(*export, "--solution", 1)
    for at, chosen in enumerate((("--solution", 1), ("--teams", run / "solution-1.csv"))):
        command(*export, *chosen, "--out", out := tmp_path / f"{at}.csv")
        assert sorted(teams(out).description) == groups(run / "solution-1.csv")
    assert "--accounts" in refusal("export", run, "--as", "canvas")
    assert "names, canvas" in refusal("export", run, "--as", "pdf")
    assert "no round 2" in refusal(*export, "--round", 2)
