"""After a run: picking another solution, scoring edited teams, and the report."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import islands
from tests.islands.commands import CLASS, command, refusal, summary, teams
from tests.tracking.browser import chromium, downloaded

pytestmark = pytest.mark.usefixtures("finished")
OBJECTIVES = ["friends", "missing_slots", "gender_mix"]


@pytest.fixture(scope="module")
def front(undisturbed):
    return pd.read_csv(undisturbed / "front.csv", index_col="solution")[OBJECTIVES]


@pytest.fixture(scope="module")
def shortfall(front):
    """0 at each objective's best on the front, and 1 at its worst."""
    turned = front * [-1, 1, 1]
    return ((turned - turned.min()) / (turned.max() - turned.min())).fillna(0)


def picked(*arguments):
    return int(command("pick", "run", *arguments).out.split()[1].rstrip("."))


def scored(table):
    return json.loads(command("score", CLASS, table, "--json").out)


def test_the_recommendation_is_the_closest_to_the_ideal(shortfall):
    number = picked()
    assert number == summary("run")["recommended"]
    distances = (shortfall**2).sum(axis=1)
    assert distances[number] == pytest.approx(distances.min())
    assert Path(f"run/solution-{number}.csv").read_bytes() == Path("run/teams.csv").read_bytes()


@pytest.mark.parametrize("name", ["mine.csv", "mine.xlsx"])
def test_a_solution_picked_by_number_scores_as_the_front_says(front, name):
    assert picked(len(front), "--out", name) == len(front)
    assert scored(name)["objectives"] == pytest.approx(front.iloc[-1].to_dict())
    assert "this file exists" in refusal("pick", "run", 1, "--out", name)
    assert picked("--solution", 1, "--out", name, "--overwrite") == 1


def test_weights_bounds_and_the_knee(front, shortfall):
    assert front.friends[picked("--weights", "missing_slots=0,gender_mix=0")] == front.friends.max()
    fewest = picked("--weights", "friends=0", "--weights", "gender_mix=0")
    assert front.missing_slots[fewest] == front.missing_slots.min()
    assert shortfall.sum(axis=1)[picked("--knee")] == pytest.approx(shortfall.sum(axis=1).min())
    best = f"friends={front.friends.max()}"
    assert front.friends[picked("--at-least", best, "--at-least", "gender_mix=0")] == pytest.approx(
        front.friends.max()
    )
    least = front.missing_slots.min()
    assert front.missing_slots[picked("--at-most", f"missing_slots={least}", "--knee")] == least


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0,), "There is no solution 0"),
        ((1, "--knee"), "one way"),
        ((1, "--solution", 2), "not two"),
        ((1, "--at-most", "friends=9"), "Bounds cannot be combined"),
        (("--weights", "frends=2"), "Did you mean 'friends'?"),
        (("--weights", "friends=-1"), "0 or more"),
        (("--at-least", "friends=99"), "No solution has friends at least 99; the nearest has"),
        (("--out", "teams.txt"), ".csv or .xlsx"),
    ],
)
def test_a_pick_that_cannot_be_made_says_why(arguments, cause):
    assert cause in refusal("pick", "run", *arguments)


def test_a_picked_file_that_was_edited_is_kept():
    picked(1)
    Path("run/solution-1.csv").write_text("mine")
    assert "other teams" in refusal("pick", "run", 1)
    assert Path("run/solution-1.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["pick", "report", "resume", "sync"])
def test_a_folder_that_is_no_run_is_refused(name):
    assert "not the folder of a run" in refusal(name, ".")


def test_teams_edited_by_hand_are_scored_with_what_they_break():
    edited = teams("run/teams.csv").set_index("person")
    edited.loc["Oak", "team"] = edited.team["Willow"]
    edited.rename(str.upper).team.to_csv("edited.csv", sep=";")
    score = scored("edited.csv")
    assert not score["feasible"]
    assert sorted(team["size"] for team in score["teams"]) == [4, 5, 5, 5, 5, 6]
    assert any("Oak" in line and "Willow" in line for line in score["broken"])
    for name in OBJECTIVES:
        assert sum(team[name] for team in score["teams"]) == pytest.approx(
            score["objectives"][name]
        )
    assert all(line in command("score", "run", "edited.csv").out for line in score["broken"])
    edited.rename({"Oak": "Oka"}).team.to_csv("edited.csv")
    assert "'Oka' matches nobody" in refusal("score", CLASS, "edited.csv")


def test_python_sees_what_the_files_hold(front):
    result = islands.open_run("run")
    assert np.allclose(result.front[OBJECTIVES], front)
    assert result.teams.to_dict() == teams("run/teams.csv").to_dict()
    assert result.solutions.equals(pd.read_parquet("run/solutions.parquet"))
    assert result.history.equals(pd.read_parquet("run/history.parquet"))
    choice = result.pick(weights={"friends": 5})
    assert choice.solution == picked("--weights", "friends=5")
    assert islands.score(islands.load(CLASS), choice.teams).objectives == choice.objectives
    assert result.plot_front(choice.solution).axes
    assert result.plot_history().axes


def test_the_report_can_be_written_again():
    page = Path("run/report.html")
    before = page.read_bytes()
    page.unlink()
    command("report", "run")
    assert page.read_bytes() == before


def test_teams_downloaded_from_the_report_score_as_the_front_says(front, finished):
    recommended = summary("run")["recommended"]
    with chromium() as browser:
        page = browser.new_page(offline=True)
        page.goto((finished / "report.html").as_uri())
        people = page.locator(".person")
        assert people.all_text_contents() == teams("run/teams.csv").person.tolist()
        for across in (2, page.locator("svg.parallel").bounding_box()["width"] - 2):
            page.click("svg.parallel", position={"x": across, "y": 26})  # an end of the first axis
            if (other := int(page.text_content("#which").split()[1])) != recommended:
                break
        Path("download.csv").write_bytes(downloaded(page))
        assert people.all_text_contents() == teams("download.csv").person.tolist()
    assert not teams("download.csv").equals(teams("run/teams.csv"))
    assert scored("download.csv")["objectives"] == pytest.approx(front.loc[other].to_dict())
