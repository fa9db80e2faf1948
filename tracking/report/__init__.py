"""Renders report.html: one offline page on which a user compares solutions and picks one."""

import json
from importlib.resources import files
from typing import Any

from tracking.records import Outcome
from tracking.report.data import page_data
from tracking.tables.teams import recommended_row
from tracking.tables.words import explained, explanation_of
from tracking.word_records import Explanation, SolutionWords, TeamWords

# These define functions only, and read no page's data, so that other pages can use them too.
_SHARED_SCRIPTS = ("elements", "words", "front", "choosing")
_OWN_SCRIPTS = ("data", "moves", "download", "teams", "history", "report")


def render_report(outcome: Outcome) -> str:
    """The whole page, with its data, style and scripts inside it."""
    from jinja2 import Environment, StrictUndefined

    templates = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    data = page_data(outcome)
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return templates.from_string(_source("page/report.html.jinja")).render(
        outcome=outcome,
        facts=_facts(outcome),
        plain=_plain(outcome),
        kept=len(data["solutions"]),
        islands=data["history"]["islandCount"],
        data=text.replace("<", "\\u003c"),  # Then no text can end the element that holds it.
        style=shared_style(),
        library=chart_library(),
        script="\n".join([shared_script(), *(_source(f"page/{name}.js") for name in _OWN_SCRIPTS)]),
    )


def shared_script() -> str:
    """The functions that show goals, trades, team cards and the choice among trade-offs."""
    return "\n".join(_source(f"page/{name}.js") for name in _SHARED_SCRIPTS)


def shared_style() -> str:
    """The style of the report, and so of what `shared_script` draws."""
    return _source("page/report.css")


def chart_library() -> str:
    """The parts of D3 that `shared_script` needs, with their licence."""
    return f"/* D3\n{_source('vendor/LICENSE')}*/\n{_source('vendor/d3.min.js')}"


def _source(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _facts(outcome: Outcome) -> dict[str, str]:
    """The run in a few figures. The rest of the summary may hold paths, and is left out."""
    looks = {
        "search_seconds": ("Search time", "{:,.1f} s"),
        "epochs": ("Epochs", "{:,}"),
        "evaluations": ("Evaluations", "{:,}"),
        "hypervolume": ("Hypervolume", "{:.5g}"),
        "seed": ("Seed", "{}"),
        "stop_reason": ("Stopped by", "{}"),
    }
    known: dict[str, Any] = {key: outcome.summary.get(key) for key in looks}
    return {
        label: look.format(known[key])
        for key, (label, look) in looks.items()
        if known[key] is not None
    }


def _plain(outcome: Outcome) -> Explanation | None:
    """The recommended teams for a reader without scripts, such as a mail preview."""
    if outcome.staffing is None or (row := recommended_row(outcome)) is None:
        return None
    cards = [TeamWords(times="", short=[])] * len(outcome.staffing.team_names)
    unworded = SolutionWords(goals=[], counting="", teams=cards, values={}, broken=[])
    return explanation_of(outcome, row) or explained(
        unworded, outcome.staffing, row, outcome.staffing.ids
    )
