"""The work outlasts the server, and the run folder stays an ordinary one."""

import re
import signal

import pandas as pd

from tests.islands.commands import CLASS, QUIET, command, finish, launch, refusal
from tests.islands.serve.serving import SURVEY, Client, by_team, members, served, table


def test_a_killed_server_loses_no_edit(formed):
    process = launch("serve", "run", "--no-browser")
    try:
        address = re.fullmatch(
            r"http://127\.0\.0\.1:(\d+)/\?token=(\S{32})\n", process.stdout.readline()
        )
        page = Client(int(address[1]), address[2])
        teams = members(page.get("/state"))
        assert "Another process" in refusal("serve", "run", "--no-browser")
        assert "Cannot use port" in refusal("serve", "--no-browser", "--port", page.port)
        page.act("add", answers={"Name": "Quince"}, team=2)
        page.act("move", person=teams[0][0], source=0, target=1)
        page.act("lock", team=4, locked=True)
        last = page.act("goal", goal=0, on=False)
    finally:
        process.kill()
    assert finish(process, -signal.SIGKILL).out == ""
    saved = by_team(table((formed / "teams.csv").read_bytes()))
    assert list(saved.values()) == [sorted(team) for team in members(last)]
    for source in ("run", None, SURVEY):
        with served(source) as page:
            state = page.get("/state")
            assert (state["teams"], state["setup"]) == (last["teams"], last["setup"])
    assert by_team(pd.read_excel(formed / "teams.xlsx", engine="calamine")) == saved
    with served() as page:
        for _ in range(4):
            state = page.act("undo")
    assert members(state) == teams


def test_the_set_up_is_saved_before_there_are_teams_and_a_new_file_gets_a_new_folder(here):
    with served() as page:
        page.get("/table", SURVEY.read_bytes(), name="survey.csv")
        page.act("teams", size=6)
    with served() as page:
        assert page.get("/state")["setup"]["teams"]["size"] == 6
        assert page.get("/table", b"Name\nAnn\nBo\n", name="two.csv")["folder"].endswith("run-2")
    with served("run") as page:
        assert page.get("/state")["setup"]["teams"]["size"] == 6


def test_a_run_from_the_terminal_is_edited_in_place_and_kept(finished):
    front = (finished / "front.csv").read_bytes()
    recommended = by_team(table((finished / "teams.csv").read_bytes()))
    with served(finished) as page:
        assert (by_team(page.csv()), page.get("/state")["canUndo"]) == (recommended, False)
        page.form()
        page.act("undo")
    assert (finished / "front.csv").read_bytes() == front
    command("solve", CLASS, "--epochs", 1, *QUIET, "--out", finished, "--overwrite")
    with served(finished) as page:
        assert page.get("/state")["what"] == "Opened the run."


def test_changes_to_teams_csv_are_taken_in_as_a_step(formed):
    teams = table((formed / "teams.csv").read_bytes())
    before = by_team(teams)
    teams.loc[[0, 29], "team"] = teams["team"][[29, 0]].tolist()
    teams.to_csv(formed / "teams.csv", index=False)
    with served(formed) as page:
        assert by_team(page.csv()) == by_team(teams)
        page.act("undo")
        assert by_team(page.csv()) == before


def test_bad_input_is_refused_before_anything_is_served(formed):
    assert "no such file" in refusal("serve", "missing.csv", "--no-browser")
    last = max((formed / "edits").glob("step-*"))
    last.write_text("{")
    assert f"{last.name} is damaged" in refusal("serve", "--no-browser")
