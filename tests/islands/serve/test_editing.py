"""Changing teams by hand, and forming them again."""

import io
import shlex
import zipfile

import pandas as pd
import pytest

import islands
from tests.islands.commands import EXAMPLES, QUIET, command
from tests.islands.serve.serving import SURVEY, by_team, members, served, table


def repeated(page, folder):
    """The teams that the downloaded problem gives with the command at its top."""
    zipfile.ZipFile(io.BytesIO(page.get("/download/archive"))).extractall(folder)
    line = (folder / "problem.toml").read_text().splitlines()[2].lstrip("# ")
    options = shlex.split(line)[3:]
    command("solve", folder / "problem.toml", *options, *QUIET, "--out", folder / "run")
    return by_team(table((folder / "run" / "teams.csv").read_bytes()))


def test_edits_are_scored_as_score_scores_them_and_can_be_undone(page, formed):
    first = page.get("/state")
    teams, problem = members(first), islands.load(_saved_problem(page, formed.parent))
    swap = {"action": "move", "person": teams[0][0], "source": 0, "target": 1, "other": teams[1][0]}
    foreseen = page.get("/preview", swap)
    assert page.get("/state") == first
    swapped = page.get("/action", swap)
    assert (swapped["effect"], swapped["teams"]["broken"]) == (foreseen, first["teams"]["broken"])
    assert (teams[0][0] in members(swapped)[1], teams[1][0] in members(swapped)[0]) == (True, True)
    moved = page.act("move", person=teams[2][0], source=2, target=3)
    assert "Team 4 has 6 people in place of 5." in moved["effect"]["breaks"]
    score = islands.score(problem, formed / "teams.csv")
    assert {name: value for name, value, _ in moved["teams"]["values"]} == score.objectives
    assert moved["teams"]["broken"] == list(score.broken)
    assert page.get("/download/csv") == (formed / "teams.csv").read_bytes()
    book = pd.read_excel(io.BytesIO(page.get("/download/workbook")), None, engine="calamine")
    assert by_team(book["Teams"]) == by_team(page.csv())
    said = {goal["sentence"] for goal in moved["teams"]["goals"]}
    assert said | {"Broken rule: Team 4 has 6 people in place of 5."} <= {
        *book["Goals"]["these teams"]
    }
    page.act("undo")
    assert page.act("undo")["teams"] == first["teams"]


def _saved_problem(page, folder):
    (folder / SURVEY.name).write_bytes(SURVEY.read_bytes())
    (folder / "problem.toml").write_bytes(page.get("/download/problem"))
    return folder / "problem.toml"


def test_a_trade_off_is_the_runs_own_solution(page, formed):
    choices = page.get("/choices")
    other = next(n for n in choices["numbers"] if n != choices["recommended"] + 1)
    assert page.act("choose", solution=other)["effect"]["gains"]
    assert by_team(page.csv()) == by_team(islands.open_run(formed).pick(other).teams)


def test_locks_hold_when_the_rest_is_formed_again_and_the_problem_repeats_it(page, formed, here):
    first = page.get("/state")
    teams, front = members(first), (formed / "front.csv").read_bytes()
    page.act("move", person=teams[1][0], source=1, target=0)
    page.act("lock", team=0, locked=True)
    page.act("lock", person=teams[3][2], locked=True)
    page.act("goal", goal=0, importance="high")
    assert "is locked" in page.refusal("move", person=teams[2][0], source=2, target=0)
    assert "is locked" in page.refusal("move", person=teams[3][2], source=3, target=4)
    now = members(page.form(close=True))
    assert (set(now[0]), teams[3][2] in now[3]) == ({*teams[0], teams[1][0]}, True)
    assert sorted(map(len, now)) == [4, 5, 5, 5, 5, 6]
    assert repeated(page, here / "again") == by_team(page.csv())
    assert (formed / "front.csv").read_bytes() != front
    assert members(page.act("undo"))[2:] == teams[2:]
    assert (formed / "front.csv").read_bytes() == front


def test_a_latecomer_and_a_leaver_move_nobody_else(page, formed):
    teams = members(page.get("/state"))
    page.act("rule", kind="apart", people=[teams[0][0], teams[1][0]])
    assert "already" in page.refusal("add", answers={"Name": "oak"})
    assert "Fill in" in page.refusal("add", answers={"Gender": "Man"})
    state = page.act("add", answers={"Name": "Quince", "Gender": "Man"})
    assert [[each for each in team if each != "Quince"] for team in members(state)] == teams
    assert (sum(map(len, members(state))), state["teams"]["broken"]) == (31, [])
    state = page.act("drop", person=teams[0][0])
    assert (state["setup"]["rules"], state["teams"]["choices"]) == ([], None)
    command("export", formed, "--as", "names")
    names = (formed / "teams-names.html").read_text()
    assert ("Quince" in names, f">{teams[0][0]}<" in names) == (True, False)
    assert page.get("/download/names").decode() == names
    page.form()
    assert set(page.csv()["person"]) == {"Quince"}.union(*teams) - {teams[0][0]}
    assert set(islands.open_run(formed).teams["person"]) == set(page.csv()["person"])


def test_a_latecomers_lists_leave_the_others_answers_as_they_were_read():
    rows = "".join(f'{name},"Mon 10:00, Tue 10:00",\n' for name in ("Ann Lee", "Bo Ray", "Cy Fox"))
    rows += 'Bo Young,"Mon 10:00, Wed 10:00",Ann Lee\nDi Hill,Mon 10:00,Cy Fox\n'
    free, likes = "When can you meet?", "Who would you like to work with?"
    with served() as page:
        page.get("/table", f"Name,{free},{likes}\n{rows}".encode(), name="class.csv")
        assert page.form()["setup"]["columns"][1]["items"] == [
            "Mon 10:00",
            "Tue 10:00",
            "Wed 10:00",
        ]
        late = {"Name": "Ed Gray", free: "Mon 10:00; Wed 10:00"}
        assert "Bo Ray or Bo Young" in page.refusal("add", answers=late | {likes: "Bo"})
        assert "“Zoltan Quist”" in page.refusal("add", answers=late | {likes: "Zoltan Quist"})
        teams = page.act("add", answers=late | {likes: "Bo Ray; Cy Fox"})["teams"]["teams"]
    assert all(team["times"].startswith("Mon 10:00") for team in teams)


def test_a_search_can_be_stopped_and_nothing_changes_meanwhile(page, monkeypatch):
    monkeypatch.setattr("islands.serve.actions.quick_seconds", lambda problem: 1000.0)
    monkeypatch.setattr("islands.engine.stopping.LEAST_PATIENCE", 10**6)
    assert page.act("form")["forming"]
    assert "being formed" in page.refusal("undo")
    page.act("stop")
    assert page.wait()["what"] == "Formed teams."


@pytest.mark.parametrize("example", ["rounds", "projects", "committees", "experts", "departments"])
def test_other_kinds_of_problem_are_formed_edited_and_repeated(example, here):
    with served(EXAMPLES / example / "problem.toml") as page:
        teams = members(page.form())
        assert repeated(page, here / "again") == by_team(page.csv())
        one, other = [at for at, team in enumerate(teams) if team][:2]
        person, partner = (
            next(each for each in teams[own] if each not in teams[theirs])
            for own, theirs in ((one, other), (other, one))
        )
        state = page.act("move", person=person, source=one, target=other, other=partner)
        assert (person in members(state)[other], partner in members(state)[one]) == (True, True)
        assert page.get("/download/workbook").startswith(b"PK")
        page.act("undo")
        if example == "rounds":
            assert "with rounds" in page.refusal("lock", team=one, locked=True)
            assert "one round" in page.refusal(
                "move", person=person, source=0, target=len(teams) - 1
            )
        else:
            page.act("lock", team=one, locked=True)
            assert set(members(page.form())[one]) == set(teams[one])


def test_a_problem_named_on_the_command_line_may_have_functions_of_its_own(here):
    (here / "own.py").write_text(
        "def top(members, data):\n    return data[members, 0].max()\n\n\n"
        "def total(members, data):\n    return data[members, 0].sum()\n"
    )
    marks = "".join(f"P{n},{n * n}\n" for n in range(8))
    (here / "marks.csv").write_text(f"id,mark\n{marks}")
    goals = "".join(
        f'[[objective]]\nkind = "custom"\nname = "{name}"\nfunction = "own.py:{name}"\n'
        'columns = ["mark"]\nmaximise = true\n'
        for name in ("total", "top")
    )
    (here / "own.toml").write_text(f'[people]\nfile = "marks.csv"\n[teams]\nsize = 4\n{goals}')
    with served("own.toml") as page:
        page.act("goal", goal=0, on=False)  # What was found out about `total` must not serve `top`.
        assert page.form()["teams"]["values"] == [["top", 49 + 36, True]]
        assert repeated(page, here / "again") == by_team(page.csv())
    given = {path.name for path in (here / "again").iterdir()}
    assert given == {"problem.toml", "marks.csv", "own.py", "run"}
