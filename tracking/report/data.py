"""An outcome as the compact JSON from which the page draws itself."""

import base64
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tracking.records import Outcome, Staffing
from tracking.report.packed_words import PackedWords
from tracking.report.shortlist import alternatives, compared_objectives, spread
from tracking.tables.spreadsheets import cells
from tracking.tables.teams import people_columns, recommended_row

# The page holds the details of as many solutions as fit both limits.
MOST_SOLUTIONS = 3_000
MOST_BYTES = 12_000_000
_MOST_REMARKS = 50
_MOST_ISLANDS = 64
_MOST_CURVE_POINTS = 300


def page_data(outcome: Outcome) -> dict[str, Any]:
    """The data for the page, in which a solution is identified by its row of the front.

    Every solution has its objective values there. `solutions` holds the teams or variables of as
    many as fit.
    """
    front, words = _front(outcome)
    if outcome.staffing is None:
        details = _variables(outcome, front["rows"])
    else:
        names = outcome.words.names if outcome.words else outcome.staffing.ids
        details = _staffing(outcome.staffing, front["rows"], names)
    if words:
        details["words"] = words.shared()
        for row, solution in details["solutions"].items():
            solution["words"] = words.solutions[row]
    return {**front, "history": _history(outcome.history), **details}


def front_data(outcome: Outcome) -> dict[str, Any]:
    """The part of `page_data` that the page's `frontOf` takes, to choose among the solutions."""
    return _front(outcome)[0]


def _front(outcome: Outcome) -> tuple[dict[str, Any], PackedWords | None]:
    """`rows` are those that can be chosen. Each of them is put into words."""
    recommended, words = recommended_row(outcome), None
    offered = {} if recommended is None else alternatives(outcome, recommended)
    first = [] if recommended is None else [recommended, *offered]
    if outcome.words and recommended is not None:
        words = PackedWords(outcome.words, recommended)
    bytes_each = _bytes_each(outcome) + (words.bytes_each if words else 0)
    rows = spread(outcome, first, min(MOST_SOLUTIONS, MOST_BYTES // bytes_each))
    if words:
        for row in rows:
            words.add(row)
    front = {
        "numbers": outcome.front["solution"].tolist(),
        "violations": _numbers(outcome.front["violation"]),
        "objectives": _objectives(outcome),
        "recommended": recommended,
        "alternatives": list(offered.items()),
        "rows": rows,
        "trades": words.trades() if words else {"texts": [], "rows": {}},
    }
    return front, words


def _bytes_each(outcome: Outcome) -> int:
    """About how many bytes one solution's details add to the page."""
    if outcome.staffing is None:
        return 1 if outcome.variables is None else 20 * outcome.variables.shape[1]
    seats, scores = outcome.staffing.holders.shape[1], outcome.staffing.team_scores.shape[1:]
    return 1 + (2 * seats + 4 * math.prod(scores)) * 4 // 3


def _objectives(outcome: Outcome) -> list[dict[str, Any]]:
    compared = compared_objectives(outcome)
    return [
        {
            "name": name,
            "maximise": bool(maximise),
            "values": _numbers(outcome.front[name]),
            "compared": name in compared,
            "priority": outcome.priorities.get(name),
            "choosing": _numbers([outcome.weights[name], outcome.ideal[name], outcome.worst[name]])
            if name in outcome.weights
            else None,
        }
        for name, maximise in outcome.maximise.items()
    ]


def _staffing(staffing: Staffing, rows: list[int], names: Sequence[str]) -> dict[str, Any]:
    """The teams of the solutions in `rows`, listing only people who are in one of them.

    A seat holds its person's position in that list, counted from 1, or 0 if it is empty.
    """
    holders = staffing.holders[rows] + 1
    seated = np.zeros(len(staffing.ids) + 1, bool)
    seated[holders] = True
    seated[0] = False
    people = np.flatnonzero(seated) - 1
    width = 2 if len(people) < 2**16 else 4
    renumbered = np.cumsum(seated).astype(f"<u{width}")[holders]
    own = people_columns(staffing).iloc[people]
    remarks: dict[str, int] = {}
    solutions = {
        row: {
            "seats": _base64(seats),
            "scores": _base64(staffing.team_scores[row].astype("<f4")),
            "remarks": [remarks.setdefault(text, len(remarks)) for text in _remarks(staffing, row)],
        }
        for row, seats in zip(rows, renumbered, strict=True)
    }
    shared = {
        "ids": [staffing.ids[person] for person in people],
        "names": [
            names[person] * (names[person] != staffing.ids[person]) for person in people.tolist()
        ],
        "columns": [[name, [str(cell) for cell in cells(column)]] for name, column in own.items()],
        "teamNames": staffing.team_names,
        "teamRounds": staffing.team_rounds,
        "teamKinds": [int(kind) for kind in staffing.team_kinds] or _team_kinds(staffing),
        "seatTeam": staffing.seat_team.tolist(),
        "seatRoles": staffing.seat_roles,
        "seatBytes": width,
        "scoreNames": staffing.score_names,
        "remarks": list(remarks),
    }
    return {"staffing": shared, "solutions": solutions}


def _remarks(staffing: Staffing, row: int) -> tuple[str, ...]:
    remarks = staffing.remarks[row]
    if len(remarks) <= _MOST_REMARKS:
        return remarks
    more = len(remarks) - _MOST_REMARKS
    return (*remarks[:_MOST_REMARKS], f"And {more:,} more, which islands score lists.")


def _team_kinds(staffing: Staffing) -> list[int]:
    """Guess which teams are interchangeable: same roles, and names that differ in a number."""
    roles: list[set[str]] = [set() for _ in staffing.team_names]
    for team, role in zip(staffing.seat_team.tolist(), staffing.seat_roles, strict=True):
        roles[team].add(role)
    kinds: dict[object, int] = {}
    return [
        kinds.setdefault((re.sub(r"\d+$", "", name), frozenset(needed)), len(kinds))
        for name, needed in zip(staffing.team_names, roles, strict=True)
    ]


def _variables(outcome: Outcome, rows: list[int]) -> dict[str, Any]:
    table = outcome.front[["solution"]] if outcome.variables is None else outcome.variables
    table = table.set_index("solution").loc[outcome.front["solution"].iloc[rows]]
    columns = [cells(column) for _, column in table.items()]
    return {
        "variableNames": [str(name) for name in table.columns],
        "solutions": {row: [column[at] for column in columns] for at, row in enumerate(rows)},
    }


def _history(history: pd.DataFrame) -> dict[str, Any]:
    if history.empty:
        return {"overall": [], "islands": [], "islandCount": 0}
    history = history.sort_values("seconds", kind="stable")
    first = history[history["island"] < _MOST_ISLANDS]
    return {
        "overall": _curve(history.drop_duplicates("seconds", keep="last"), "overall.hypervolume"),
        "islands": [
            [f"Island {island} · {rows['algorithm'].iloc[-1]}", _curve(rows, "hypervolume")]
            for island, rows in first.groupby("island")
        ],
        "islandCount": int(history["island"].nunique()),
    }


def _curve(rows: pd.DataFrame, column: str) -> list[list[float]]:
    """Pairs of seconds and value, evenly thinned, with the first and the last."""
    points = rows[["seconds", column]].to_numpy(float)
    points = points[np.isfinite(points).all(axis=1)]
    kept = np.linspace(0, len(points) - 1, min(len(points), _MOST_CURVE_POINTS)).round().astype(int)
    return [[round(seconds, 4), float(f"{value:.6g}")] for seconds, value in points[kept].tolist()]


def _numbers(values: ArrayLike) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in np.asarray(values, float).tolist()]


def _base64(array: NDArray[Any]) -> str:
    return base64.b64encode(array.tobytes()).decode()
