from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

from tests.tracking.browser import chromium, downloaded
from tests.tracking.outcomes import AWKWARD, make_outcome, pymoo_outcome, with_staffing
from tracking.report import render_report
from tracking.tables.spreadsheets import to_csv
from tracking.tables.teams import teams_table


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Opens an outcome's report. No page may raise an error or ask for another file."""
    faults, pages = [], []

    def show(outcome, width=1280, scripts=True):
        path = tmp_path / "report.html"
        path.write_text(render_report(outcome), encoding="utf-8")
        viewport = {"width": width, "height": 900}
        page = browser.new_page(viewport=viewport, offline=True, java_script_enabled=scripts)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield show
    for page in pages:
        page.close()
    assert faults == []


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def shown(page):
    return int(page.text_content("#which").split()[1])


def click_point(page, solution):
    page.click(f"circle[data-solution='{solution}']", force=True)


def pair_of_solutions(before, after, size):
    outcome = replace(make_outcome(people=len(before), size=size, solutions=2), recommended=1)
    return with_staffing(outcome, holders=np.array([before, after], np.int32))


def test_it_opens_on_the_recommendation_and_a_click_shows_and_downloads_another(show):
    outcome = make_outcome(ids=(*AWKWARD, "-5", "two\nlines"), solutions=8)
    page = show(outcome)
    assert page.inner_text("#reason") == outcome.reason
    for solution in (outcome.recommended, 8):
        teams = teams_table(outcome.staffing, solution - 1)
        assert shown(page) == solution
        assert texts(page, ".person") == teams.person.tolist()
        scores = [float(text) for text in texts(page, ".scores dd")]
        assert scores == pytest.approx(outcome.staffing.team_scores[solution - 1].ravel(), rel=5e-3)
        assert downloaded(page) == to_csv(teams)
        click_point(page, 8)
    page.click("#back")
    assert shown(page) == outcome.recommended


def test_markup_stays_text_wherever_it_stands(show):
    evil = "<!--</script></title></noscript><img src=x onerror=window.hacked=1>"
    outcome = with_staffing(
        make_outcome(people=4, solutions=3, ids=[evil]),
        team_names=(evil,),
        seat_roles=(evil,) * 4,
        score_names=(evil, "__proto__"),
        remarks=((evil,),) * 3,
        people=pd.DataFrame({evil: [evil] * 4}),
    )
    outcome = replace(
        outcome,
        name=evil,
        reason=evil,
        notes=(evil,),
        front=outcome.front.rename(columns={"cohesion": evil}),
        maximise={evil: True, "disagreement": True},
        weights={},
        history=outcome.history.assign(algorithm=evil),
        summary={"stop_reason": evil},
    )
    page = show(outcome)
    for selector in (
        "h1",
        "#reason",
        "#notes li",
        "#remarks li",
        ".team h3",
        ".role",
        "#values dt",
    ):
        assert texts(page, selector)[0] == evil
    assert page.evaluate("[window.hacked, document.images.length]") == [None, 0]
    assert show(outcome, scripts=False).locator("img").count() == 0


def test_a_weight_leads_to_the_least_compromise_distance(show):
    outcome = make_outcome(solutions=300, objectives=4)
    page = show(outcome)
    page.locator("#weights input").nth(2).fill("100")
    page.locator("#weights input").nth(0).fill("5")
    ideal, worst = pd.Series(outcome.ideal), pd.Series(outcome.worst)
    gaps = (outcome.front[ideal.index] - ideal) / (worst - ideal)
    assert shown(page) == np.argmin(gaps**2 @ [5, 50, 100, 50]) + 1 != outcome.recommended


def test_more_objectives_get_parallel_coordinates_that_can_be_clicked(show):
    outcome = make_outcome(objectives=3)
    page = show(outcome)
    axis = page.locator(".parallel .domain").last.bounding_box()
    page.mouse.click(axis["x"] + axis["width"] - 1, axis["y"])
    assert shown(page) == outcome.front["mix"].idxmin() + 1


def test_a_team_that_only_changes_its_number_moves_nobody(show):
    outcome = pair_of_solutions(range(6), [4, 5, 1, 0, 2, 3], size=2)
    for kinds, names, moved in [
        ((), ("Team 1", "Team 2", "Team 3"), 0),
        ((), ("Robots", "Rockets", "Radios"), 6),
        ((0, 0, 0), ("Robots", "Rockets", "Radios"), 0),
    ]:
        page = show(with_staffing(outcome, team_kinds=kinds, team_names=names))
        click_point(page, 2)
        assert (shown(page), page.locator(".moved").count()) == (2, moved)


@pytest.mark.parametrize("size", [3, 12])
def test_no_pairing_of_teams_moves_fewer_people(show, size):
    people = 120
    after = np.random.default_rng(size).permutation(people)
    page = show(pair_of_solutions(range(people), after, size))
    click_point(page, 2)
    shared = pd.crosstab(after // size, np.arange(people) // size).to_numpy()
    staying = shared[linear_sum_assignment(shared, maximize=True)].sum()
    assert page.locator(".moved").count() == people - staying


def test_people_join_leave_and_change_role(show):
    outcome = pair_of_solutions([0, 1, -1, -1], [1, 3, -1, -1], size=4)
    page = show(with_staffing(outcome, seat_roles=("lead", "data", "", "")))
    click_point(page, 2)
    assert texts(page, "#moves li") == [
        "Person 2 data → lead in Team 1",
        "Person 4 joins Team 1",
        "Person 1 leaves Team 1",
    ]


def test_one_infeasible_solution_has_no_chart_and_says_what_it_breaks(show):
    outcome = with_staffing(make_outcome(solutions=1), remarks=(("A and B share a team.",),))
    page = show(replace(outcome, front=outcome.front.assign(violation=2.0)))
    assert page.inner_text("#title") == "Best attempt"
    assert texts(page, "#remarks li") == ["A and B share a team."]
    assert page.locator("#front").count() == 0
    assert page.locator("#history .curve").count() == 4 + 1


def test_a_pymoo_problem_shows_and_downloads_variables(show):
    page = show(pymoo_outcome(8))
    click_point(page, 8)
    assert texts(page, "#variables dd") == ["1", "−0.1"]
    assert downloaded(page).decode("utf-8-sig") == "solution,x1,x2\r\n8,1,-0.1\r\n"


def test_an_empty_front_says_so(show):
    page = show(replace(make_outcome(solutions=0), history=pd.DataFrame()))
    assert texts(page, "h2")[0] == "No solution was found"


def test_a_large_run_draws_a_page_of_teams_and_finds_anyone(show):
    page = show(make_outcome(people=10_000, size=5, solutions=400))
    assert "islands pick" in page.inner_text("#cap")
    page.click("#alternatives button")
    assert 0 < page.locator(".team").count() < 100
    page.fill("#find", "PERSON 9999")
    assert texts(page, ".found .person") == ["Person 9999"]
    assert downloaded(page).count(b"\n") == 10_001


def test_a_phone_needs_no_sideways_scrolling_and_print_has_every_team(show):
    page = show(make_outcome(people=200, objectives=6, ids=["W" * 90]), width=340)
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    assert page.locator(".team").count() < 50
    page.evaluate("addEventListener('beforeprint', () => printed = byId('teams').children.length)")
    page.pdf()
    assert page.evaluate("printed") == 50


def test_without_scripts_the_recommended_teams_still_show(show):
    outcome = make_outcome()
    first = teams_table(outcome.staffing, outcome.recommended - 1).person[:4]
    assert f"Team 1: {', '.join(first)}" in show(outcome, scripts=False).inner_text("main")
