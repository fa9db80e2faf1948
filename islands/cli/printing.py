"""Results on the terminal. Users' text is printed as text, never as markup or control codes."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from islands.engine.stopping import REASONS
from islands.result import Choice, Result
from islands.runs.progress import how_to_resume
from problems.wording import counted, printable
from tracking.storage.folder import RunFolder
from tracking.word_records import Explanation

MOST_SOLUTIONS, MOST_TEAMS, MOST_COLUMNS = 12, 40, 8
MOST_GOALS, MOST_PHRASES = 24, 4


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


def print_choice(choice: Choice, explanation: Explanation | None) -> None:
    """Print one solution: in words if it has teams, and then its objectives or variables."""
    numbers = ", ".join(f"{name} {_plain(value)}" for name, value in choice.objectives.items())
    if explanation:
        print_goals(explanation)
        if numbers:
            say(f"In numbers: {numbers}")
        say()
        print_cards(explanation)
    else:
        variables = choice.teams.iloc[0]
        shown = [f"{name} = {_plain(value)}" for name, value in variables.head(MOST_TEAMS).items()]
        say(numbers)
        say()
        say(", ".join(shown) + (", ..." if len(variables) > MOST_TEAMS else ""))
    for remark in choice.remarks:
        say(remark)


def print_goals(explanation: Explanation) -> None:
    """Print a sentence for each goal, beside random teams, and what the solution trades."""
    goals = explanation["goals"]
    if goals:
        say()
        rows = (
            (goal["objective"], goal["sentence"], goal["random"]) for goal in goals[:MOST_GOALS]
        )
        print_table(["objective", "these teams", "random teams"], rows, left=3)
        if len(goals) > MOST_GOALS:
            say(f"... and {len(goals) - MOST_GOALS:,} more")
        say()
    if explanation["counting"]:
        say(explanation["counting"])
    for side, phrases in _trade(explanation):
        say(f"Against the recommendation, it {side}: {phrases}")


def print_cards(explanation: Explanation) -> None:
    """Print the first teams, each with when it can meet and what falls short."""
    teams, rows = explanation["teams"], []
    keys = ["round", "team"] if teams and teams[0]["round"] else ["team"]
    for team in teams[:MOST_TEAMS]:
        said = [f"Can meet: {team['times']}."] * bool(team["times"]) + team["short"]
        rows.append([*(team["round"], team["team"])[-len(keys) :], ", ".join(team["members"])])
        rows += [[*[""] * len(keys), f"  {sentence}"] for sentence in said]
    print_table([*keys, "members"], rows, left=len(keys) + 1)
    if len(teams) > MOST_TEAMS:
        say(f"... and {counted(len(teams) - MOST_TEAMS, 'more team')}")


def _trade(explanation: Explanation) -> list[tuple[str, str]]:
    """A line of gains and one of costs, if there are any."""
    return [
        (side, "; ".join(phrases[:MOST_PHRASES] + ["..."] * (len(phrases) > MOST_PHRASES)))
        for side, phrases in (("gains", explanation["gains"]), ("costs", explanation["costs"]))
        if phrases
    ]


def _print_alternatives(result: Result) -> None:
    rows = [
        ("" if line else number, *trade)
        for number in result.alternatives
        if (explanation := result.explain(number))
        for line, trade in enumerate(_trade(explanation))
    ]
    if rows:
        say()
        say("Other choices, which `islands pick` takes by their number:")
        say()
        print_table(["solution", "", "against the recommendation"], rows, left=3)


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
        print_choice(result.pick(result.recommended), result.explain())
        _print_alternatives(result)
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
