"""What init, check and solve say of a table, and the teams that a plain list gives."""

import pandas as pd
import pytest

from tests.islands.commands import QUIET, command, refusal
from tests.problems.people.exports import MARKS, NAMES, STAMPS, rows, save


@pytest.mark.parametrize("people", [8, 60])
def test_a_list_with_no_goal_gives_random_teams_that_a_seed_repeats(here, people):
    file = save(here, {"id": [f"p{number}" for number in range(people)]})

    def drawn(seed):
        command("solve", file, "--size", 2, "--seed", seed, "--overwrite", *QUIET)
        teams = pd.read_csv("run/teams.csv").groupby("team")["person"]
        return {frozenset(members) for _, members in teams}

    assert drawn(1) == drawn(1) != drawn(2)


def test_check_shows_how_each_column_and_each_inexact_name_was_read(here):
    table = rows({"Name": NAMES, "Mark": MARKS, "Avoid": ["Ines"]})
    file = save(here, [*table, ["Average", 72.5]])
    assert "skipped row 14, 'Average'" in command("init", file).out
    for checked in (file, "problem.toml"):
        lines = [" ".join(line.split()) for line in command("check", checked).out.splitlines()]
        assert "Mark numbers balance yes" in lines
        assert "Avoid whom people would rather avoid dislikes no" in lines
        assert "2 Avoid Ines Ines Dunn" in lines


def test_init_and_solve_ask_the_same_question_and_take_the_same_answer(here):
    file = save(here, {"Timestamp": STAMPS, "Name": [*NAMES[:11], NAMES[0]]})
    asked = refusal("init", file)
    assert "'Wen Adler' is also in row 2" in asked
    assert refusal("solve", file, "--size", 4, *QUIET) == asked
    command("init", file, "--repeats", "last")
    assert command("check", "problem.toml").out.startswith("11 people")
