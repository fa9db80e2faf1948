"""Renders report.html: one offline page on which a user compares solutions and picks one."""

import json
from importlib.resources import files
from typing import Any

from tracking.records import Outcome
from tracking.report.data import page_data
from tracking.tables.teams import recommended_row, teams_table

_SCRIPTS = ("basics", "moves", "download", "teams", "front", "history", "choosing")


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
        plain_teams=_plain_teams(outcome),
        kept=len(data["solutions"]),
        islands=data["history"]["islandCount"],
        data=text.replace("<", "\\u003c"),  # Then no text can end the element that holds it.
        style=_source("page/report.css"),
        library=f"/* D3\n{_source('vendor/LICENSE')}*/\n{_source('vendor/d3.min.js')}",
        script="\n".join(_source(f"page/{name}.js") for name in _SCRIPTS),
    )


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


def _plain_teams(outcome: Outcome) -> dict[str, list[str]]:
    """The recommended teams for a reader without scripts, such as a mail preview."""
    row = recommended_row(outcome)
    teams: dict[str, list[str]] = {}
    if outcome.staffing is not None and row is not None:
        table = teams_table(outcome.staffing, row)
        if outcome.staffing.team_rounds:
            table["team"] = "Round " + table["round"].astype("str") + ", " + table["team"]
        for team, person, role in table[["team", "person", "role"]].to_numpy():
            teams.setdefault(team, []).append(f"{person} ({role})" if role else person)
    return teams
