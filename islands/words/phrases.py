"""The small pieces from which the sentences about goals are made."""

from collections.abc import Callable
from functools import lru_cache
from math import floor, isfinite, log10
from typing import Any

import numpy as np

from problems.wording import counted

LONGEST_NAME = 60  # characters of a header or a value that are quoted


@lru_cache(maxsize=4096)
def amount(value: float, digits: int = 3) -> str:
    """A number to so many significant digits, but with all of its whole part."""
    if not isfinite(value) or abs(value) >= 1e15:
        return f"{value:.{digits}g}"
    if abs(value) < 1e-9:
        return "0"
    text = f"{value:,.{max(0, digits - 1 - floor(log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def span(values: np.ndarray) -> str:
    """Such as "71 to 74", or just "72" if the least and the greatest look the same."""
    ends = (amount(values.min()), amount(values.max())) if len(values) else ("0",)
    return " to ".join(dict.fromkeys(ends))


def quoted(text: str) -> str:
    """A header or a value in quotation marks. A long question is cut short."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= LONGEST_NAME else text[: LONGEST_NAME - 1] + '…'}”"


def out_of(count: int, total: int) -> str:
    """Such as "27 of 30"."""
    return f"{count:,} of {total:,}"


def teams_that(count: int, total: int, one: str, several: str) -> str:
    """The start of a sentence: "Every team has", "No team has" or "4 of 6 teams have"."""
    if count in (0, total):
        return f"{'Every' if count else 'No'} team {one}"
    return f"{out_of(count, total)} teams {one if count == 1 else several}"


def people_who(count: int, one: str, several: str) -> str:
    """The start of a sentence: "Nobody is", "1 person is" or "3 people are"."""
    return counted(count, f"person {one}", f"people {several}") if count else f"Nobody {one}"


def by_team(where: np.ndarray, values: np.ndarray, phrase: Callable[[Any], str]) -> dict[int, str]:
    """The phrase for the value of each team that `where` selects."""
    teams = np.flatnonzero(where)
    own = values[teams].tolist()
    phrases = {value: phrase(value) for value in set(own)}
    return {team: phrases[value] for team, value in zip(teams.tolist(), own, strict=True)}
