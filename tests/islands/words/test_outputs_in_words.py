"""The words in the terminal, the workbook and the report of one run."""

import pandas as pd
import pytest

import islands
from tests.islands.commands import CLASS, QUIET, command
from tests.tracking.browser import chromium


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("words") / "run"
    printed = command("solve", CLASS, *QUIET, "--seed", 1, "--epochs", 2, "--out", folder).out
    return folder, printed, islands.open_run(folder)


def sentences(explanation):
    return [goal["sentence"] for goal in explanation["goals"]]


def test_the_terminal_words_a_solution_and_its_alternatives(run):
    folder, printed, result = run
    other = result.explain(result.alternatives[0])
    scored = command("score", folder, folder / "teams.csv").out
    for sentence in sentences(result.explain()):
        assert sentence in printed
        assert sentence in scored
    assert "Other choices" in printed
    picked = command("pick", folder, result.alternatives[0]).out
    assert all(phrase in picked for phrase in (*sentences(other), *other["gains"]))


def test_the_workbook_has_the_words_after_its_unchanged_teams(run):
    folder, _, result = run
    sheets = pd.read_excel(folder / "teams.xlsx", None, keep_default_na=False, engine="calamine")
    assert list(sheets) == ["Teams", "Goals", "By team"]
    assert list(sheets["Teams"]) == list(result.teams)
    assert sheets["Goals"]["these teams"].tolist() == sentences(result.explain())
    assert sheets["By team"]["can meet"].tolist() == [t["times"] for t in result.explain()["teams"]]
    assert islands.score(islands.load(CLASS), folder / "teams.xlsx").feasible


def test_the_report_words_every_solution_and_keeps_numbers_and_answers_a_click_away(run):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    folder, _, result = run
    command("export", folder, "--as", "names")
    with chromium() as browser:
        page = browser.new_page(offline=True)
        page.goto((folder / "report.html").as_uri())
        for number in result.front["solution"]:
            page.evaluate(f"choose({number - 1})")
            words = result.explain(number)
            shown = page.evaluate(
                "['.sentence', '.short', '#trade .gain', '#trade .cost'].map((selector) => "
                "[...document.querySelectorAll(selector)].map((one) => one.lastChild.data))"
            )
            short = [sentence for team in words["teams"] for sentence in team["short"]]
            assert shown == [sentences(words), short, words["gains"], words["costs"]]
        assert "Gain" in page.locator("#alternatives button").first.inner_text()
        assert "Woman ·" not in page.inner_text("#teams")
        assert page.locator("#teams [title*='Gender']").count() == 0
        assert not page.locator("#values, .scores").first.is_visible()
        page.get_by_label("Show numbers").check()
        page.get_by_label("Show answers").check()
        assert "Woman ·" in page.inner_text("#teams")
        assert page.locator("#values").is_visible()
        assert axe.run(page).response["violations"] == []
        page.goto((folder / "teams-names.html").as_uri())
        assert axe.run(page).response["violations"] == []
