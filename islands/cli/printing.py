"""Results on the terminal. Users' text is printed as text, never as markup or control codes."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from islands.engine.stopping import REASONS
from islands.result import Choice, Result
from islands.runs.progress import how_to_resume
from problems.wording import counted, printable
from tracking.storage.folder import RunFolder

MOST_SOLUTIONS, MOST_TEAMS, MOST_COLUMNS = 12, 40, 8


def _plain(value: Any) -> Text:
    if isinstance(value, float):
        value = "" if math.isnan(value) else f"{round(value, 12) + 0.0:.6g}"
    return Text(printable(str(value)))


def _console() -> Console:
    console = Console(highlight=False)
    return console if console.is_terminal else Console(highlight=False, width=160)


def say(sentence: str = "") -> None:
    """Print a line on standard output."""
    _console().print(_plain(sentence), soft_wrap=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], left: int = 0) -> None:
    """Print a table whose first `left` columns are aligned left, for words, and the rest right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, header in enumerate(headers):
        table.add_column(
            _plain(header), justify="left" if number < left else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(_plain, row))
    _console().print(table)


def print_choice(choice: Choice) -> None:
    """Print one solution's objectives, and its teams or variables."""
    say(", ".join(f"{name} {_plain(value)}" for name, value in choice.objectives.items()))
    say()
    if "person" in choice.teams:
        _print_teams(choice.teams)
    else:
        variables = choice.teams.iloc[0]
        shown = [f"{name} = {_plain(value)}" for name, value in variables.head(MOST_TEAMS).items()]
        say(", ".join(shown) + (", ..." if len(variables) > MOST_TEAMS else ""))
    for remark in choice.remarks:
        say(remark)


def _print_teams(teams: pd.DataFrame) -> None:
    names = [column for column in teams if str(column).casefold() == "name"]
    who = (
        teams[names[0]].where(teams[names[0]] != "", teams["person"]) if names else teams["person"]
    )
    labels = [
        f"{person} ({role})" if role else str(person)
        for person, role in zip(who, teams["role"].fillna(""), strict=True)
    ]
    keys = list(teams.columns[: teams.columns.get_loc("team") + 1])  # with `round`, if it is first
    by_team = pd.Series(labels, dtype=object).groupby([teams[key] for key in keys], sort=False)
    members = by_team.agg(", ".join).reset_index()
    print_table([*keys, "members"], members.head(MOST_TEAMS).to_numpy(), left=len(keys) + 1)
    if len(members) > MOST_TEAMS:
        say(f"... and {counted(len(members) - MOST_TEAMS, 'more team')}")


def _print_front(result: Result) -> None:
    front = result.front.drop(columns="violation") if result.feasible else result.front
    spread = np.linspace(0, len(front) - 1, min(len(front), MOST_SOLUTIONS)).round().astype(int)
    rows = sorted({*spread, result.recommended - 1})
    some = f", {len(rows)} of them here" if len(rows) < len(front) else ""
    say(f"The front has {counted(len(front), 'solution')}{some}:")
    say()
    shown = front.iloc[rows, : MOST_COLUMNS + 1]
    marks = ["recommended" if row + 1 == result.recommended else "" for row in rows]
    cells = zip(shown.itertuples(index=False), marks, strict=True)
    print_table([*shown.columns, ""], ([*values, mark] for values, mark in cells))
    say()


def print_result(result: Result) -> None:
    """Print the front, the recommended solution, why the search stopped and where the files are."""
    summary = result.summary
    if len(result.front) > 1:
        _print_front(result)
    if len(result.front):
        say(f"Solution {result.recommended}. {result.reason}")
        print_choice(result.pick(result.recommended))
    else:
        say("No solution with numbers for all its objectives was found.")
    say()
    if "compromise" in summary:
        proof = "proven least" if summary.get("proven") else ""
        if not proof and summary.get("bound") is not None and "bound_of" not in summary:
            proof = f"at least {summary['bound']:.6f} is proven, a gap of {summary['gap']:.2%}"
        say(f"Compromise distance {summary['compromise']:.6f}{f' ({proof})' if proof else ''}.")
    for remark in summary.get("remarks", ()):
        say(f"Note: {remark}")
    effort = f"{summary['search_seconds']:.1f} s and {counted(summary['epochs'], 'epoch')}"
    say(f"Stopped after {effort}: {REASONS[summary['stop_reason']]}.")
    if result.folder:
        folder = RunFolder(result.folder)
        say(f"The results are in {folder}; open report.html there to compare and choose.")
        if summary["stop_reason"] == "interrupted":
            say(f"The run is not finished. {how_to_resume(folder)}")
