"""What a column can be used for, in the words of the page's controls."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from problems.people.roster import Roster
from problems.spec.validation import as_list
from problems.wording import listed


class ColumnUse(NamedTuple):
    """One way to make a goal of a column."""

    words: str
    objective: str  # the one that it adds to, as `init` names them
    kind: str
    key: str = "column"  # the key that names the column


USES = {
    "mix": ColumnUse("Spread evenly over the teams", "spread", "mix"),
    "alike": ColumnUse("Put the same answers together", "common", "alike"),
    "distinct": ColumnUse("Keep the same answers apart", "spread", "distinct"),
    "no_lone": ColumnUse("Leave nobody as the only one", "spread", "no_lone"),
    "balance": ColumnUse("Give teams similar averages", "spread", "balance"),
    "narrow": ColumnUse("Put similar numbers together", "common", "narrow"),
    "free": ColumnUse("Meet at these free times", "common", "overlap"),
    "busy": ColumnUse("Meet outside these busy times", "common", "overlap"),
    "likes": ColumnUse("Keep with those they named", "wishes", "cohesion", "likes"),
    "friendless": ColumnUse(
        "Give each at least one they named", "friendless", "friendless", "likes"
    ),
    "dislikes": ColumnUse("Keep away from those they named", "wishes", "cohesion", "dislikes"),
}
_FAMILIES = (
    ("mix", "alike", "distinct", "no_lone"),
    ("balance", "narrow", "mix", "alike"),
    ("free", "busy"),
    ("likes", "friendless", "dislikes"),
)
# What the other kinds of objective do.
_OTHERS = {
    "cohesion": "Keep people with those they like, and from those they do not",
    "friendless": "Give each at least one they named",
    "choices": "Give people the team they chose",
    "disagreement": "Bring different opinions together",
    "communication": "Bring together people who are close in the network",
    "expertise": "Fill each role with the most skilled",
    "geography": "Bring together people who are near each other",
    "trust": "Bring together people who trust each other",
    "depth": "Make each team strong in its skills",
    "breadth": "Cover each team's skills widely",
    "cost": "Keep the total low",
    "moves": "Move few people from their earlier teams",
    "rematches": "Let people meet someone new",
}
_COLUMN_KEYS = ("column", "columns", "likes", "dislikes")
_KEPT_KEYS = ("name", "priority")


def columns_of(keys: Mapping[str, Any]) -> list[str]:
    """The columns that an objective reads."""
    return [str(name) for key in _COLUMN_KEYS for name in as_list(keys.get(key, []))]


def use_of(keys: Mapping[str, Any]) -> str | None:
    """The use that an objective is, if the page can exchange it for another."""
    kind = keys["kind"]
    if kind == "overlap":
        return "busy" if keys.get("busy") else "free"
    if kind == "cohesion":
        given = [key for key in ("likes", "dislikes") if key in keys]
        return given[0] if len(given) == 1 else None
    return kind if kind in USES and columns_of(keys) else None


def uses_beside(use: str, holds_numbers: bool) -> tuple[str, ...]:
    """The uses that suit a column which has this one."""
    families = [family for family in _FAMILIES if use in family]
    return families[-1 if holds_numbers else 0]


def goal_words(keys: Mapping[str, Any]) -> tuple[str, str]:
    """What a goal is about, and what it does."""
    use, columns = use_of(keys), columns_of(keys)
    does = USES[use].words if use else _OTHERS.get(keys["kind"], "As the problem file defines it")
    return listed(columns, 3) or str(keys.get("name") or keys["kind"]).capitalize(), does


def keys_for(
    use: str, columns: list[str], roster: Roster, earlier: Mapping[str, Any]
) -> dict[str, Any]:
    """The objective that puts columns to a use. `earlier` is the one that it replaces, if any."""
    _, name, kind, key = USES[use]
    keys: dict[str, Any] = {"name": name, "kind": kind}
    if kind == "overlap" and earlier:
        keys = {key: value for key, value in earlier.items() if key != "busy"}
    elif len(columns) > 1:
        keys["columns" if key == "column" else key] = columns
    else:
        keys[key] = columns[0]
    if kind in ("balance", "narrow"):
        keys |= {"order": earlier["order"]} if "order" in earlier else {}
        numbers = roster.table.numbers(columns[0], keys.get("order"))
        spread = 0.0 if np.isnan(numbers).all() else float(np.nanstd(numbers))
        keys["weight"] = float(f"{1 / (spread or 1):.2g}")  # so that units do not matter
    if earlier.get("name") not in {each.objective for each in USES.values()}:
        keys |= {key: earlier[key] for key in _KEPT_KEYS if key in earlier}
    return keys | {"busy": {"busy": True}, "dislikes": {"avoid_first": True}}.get(use, {})
