"""Comparing runs fairly, and writing the results between the markers of a page."""

import json
from math import inf

import pytest

import islands
from benchmarks import publish
from benchmarks.common.section import Job, Section
from benchmarks.common.traces import Side, Trace, best_setting, shared_levels, sooner_cells

PAGE = (
    "".join(
        f"# {name}\n<!-- begin {name} -->\nold\n<!-- end {name} -->\n"
        for name in ("machine", "a", "b")
    )
    + "<!-- begin plots -->\n\n\n\n<!-- end plots -->"
)


@pytest.fixture
def page(tmp_path):
    (tmp_path / "page.md").write_text(PAGE)
    return tmp_path / "page.md"


def test_a_peer_is_charged_only_until_it_first_gets_there():
    ours = Side("ours", [Trace([(0.5, 5), (1, 1)], startup=3)])
    theirs = Side("theirs", [Trace([(0.25, 5), (2, 4), (10, 4)], startup=1)])
    assert shared_levels([ours, theirs], 10) == [5, 4]
    assert list(sooner_cells(ours, theirs, 4)) == ["1", "2", "**2**", "4", "3", "**0.75**"]
    assert list(sooner_cells(ours, theirs, 1))[:3] == ["1", "not reached", None]


def test_a_peer_keeps_its_best_setting_for_the_other_seeds():
    settings = {
        "nothing": lambda seed: Trace([]),
        "late": lambda seed: Trace([(9, seed)]),
        "early": lambda seed: Trace([(1, seed)]),
    }
    best = best_setting(settings, 3)
    assert (best.name, [run.cost for run in best.runs]) == ("early", [0, 1, 2])
    assert Trace([(1, inf)]).seconds_to(0) == inf


def test_only_the_text_between_a_sections_markers_is_rewritten(page):
    expected = PAGE.replace("a -->\nold\n", "a -->\n\n\\1 | new\n\n")
    assert publish.rewritten(page, "a", "\\1 | new") == expected
    page.write_text(expected)
    assert publish.rewritten(page, "a", "\\1 | new") == expected


@pytest.mark.parametrize("text", ["", PAGE + PAGE, PAGE.replace("end a", "end c")])
def test_missing_or_repeated_markers_are_refused(page, text):
    page.write_text(text)
    with pytest.raises(islands.InputError, match="there must be one <!-- begin a -->"):
        publish.rewritten(page, "a", "new")


def test_the_real_page_has_the_markers_of_every_section():
    for name in (*publish.SECTIONS, "plots", "machine"):
        assert "a new table" in publish.rewritten(publish.PAGE, name, "a new table")


def test_a_failed_section_loses_no_other_and_results_can_be_redrawn(page, tmp_path, monkeypatch):
    sections = {
        "a": Section(lambda job: 1 / 0, lambda results, folder: "never"),
        "b": Section(lambda job: (1, 2), lambda results, folder: f"measured {results}"),
    }
    monkeypatch.setattr(publish, "SECTIONS", sections)
    monkeypatch.setattr(publish.machine, "described", lambda: "this machine")
    monkeypatch.setattr(  # Another process would not know these sections.
        publish, "measure", lambda name, job, to: publish._measure(name, job, to / f"{name}.json")
    )
    assert publish.publish(["a", "b"], Job(tmp_path), tmp_path, page) == ["a"]
    written = page.read_text()
    assert written == PAGE.replace("b -->\nold", "b -->\n\nmeasured [1, 2]\n").replace(
        "machine -->\nold", "machine -->\n\nthis machine\n"
    )
    page.write_text(PAGE)
    assert publish.publish(["b"], None, tmp_path, page) == []
    assert page.read_text() == written
    (tmp_path / "a.json").write_text(json.dumps({"machine": "another"}))
    (tmp_path / "worth.png").touch()
    publish.publish(["b"], None, tmp_path, page)
    assert "](worth.png)" in page.read_text()
    assert "For a: another\n\nFor b: this machine" in page.read_text()
