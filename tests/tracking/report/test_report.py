from dataclasses import replace
from itertools import combinations

import numpy as np

from tests.tracking.outcomes import make_outcome, with_staffing
from tracking.report import data, render_report
from tracking.report.shortlist import CLEARLY_APART, alternatives, spread


def test_alternatives_hold_the_extremes_and_are_clearly_apart():
    outcome = make_outcome(solutions=200)
    offered = alternatives(outcome, outcome.recommended - 1)
    values = outcome.front[["cohesion", "disagreement"]]
    assert len(offered) == 5
    assert [offered[row] for row in values.idxmax()] == ["Best cohesion", "Best disagreement"]
    scaled = (values / (values.max() - values.min())).to_numpy()
    for one, other in combinations([outcome.recommended - 1, *offered], 2):
        assert np.abs(scaled[one] - scaled[other]).max() >= CLEARLY_APART


def test_no_alternative_breaks_more_than_the_recommendation():
    outcome = make_outcome(solutions=50)
    outcome.front.loc[:9, "violation"] = 1.0
    assert min(alternatives(outcome, 25)) == 10


def test_a_thinned_front_keeps_what_it_must_and_leaves_no_wide_gap():
    outcome = make_outcome(solutions=500)
    rows = spread(outcome, [7, 8], 40)
    assert len(rows) == 40
    assert {7, 8} <= set(rows)
    assert outcome.front["cohesion"][rows].diff().abs().max() < 3 / 10


def test_the_page_holds_neither_unplaced_people_nor_the_settings():
    outcome = make_outcome(people=4, solutions=1, ids=["Not chosen"])
    outcome = with_staffing(outcome, holders=np.array([[1, 2, 3, -1]], np.int32))
    page = render_report(replace(outcome, summary={"settings": {"out": "private/place"}}))
    assert "Person 2" in page
    assert "Not chosen" not in page
    assert "private/place" not in page


def test_words_count_toward_the_size_of_the_page_and_every_kept_solution_has_them(monkeypatch):
    class Wordy:
        names = tuple(f"Name {number}" for number in range(24))

        def of(self, row):
            cards = [{"times": f"{row} {team} " * 200, "short": []} for team in range(6)]
            return {"goals": [], "counting": "", "teams": cards, "values": {}, "broken": []}

        def trade(self, before, after):
            return {"gains": ["a gain"], "costs": []}

    monkeypatch.setattr(data, "MOST_BYTES", 100_000)
    page = data.page_data(replace(make_outcome(solutions=90), words=Wordy()))
    assert 10 < len(page["rows"]) < 30
    assert all(page["solutions"][row]["words"] for row in page["rows"])
    assert {*page["trades"]["rows"], page["recommended"]} == set(page["rows"])
