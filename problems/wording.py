"""Helpers that phrase counts, lists and ranges in errors, notes and labels."""

import re
from collections.abc import Iterable

SHOWN = 8


def printable(text: str) -> str:
    """Replace control characters, which could steer a terminal or reverse a line, by spaces."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]", " ", text)


def counted(count: int, one: str = "person", several: str = "") -> str:
    """A count with its noun, such as "1 person" or "1,200 teams"."""
    several = several or ("people" if one == "person" else f"{one}s")
    return f"{count:,} {one if count == 1 else several}"


def listed(names: Iterable[str], shown: int = SHOWN) -> str:
    """Names joined for a sentence, such as "a, b and c". A long list is cut short."""
    words = list(names)
    if len(words) > shown + 1:
        words[shown:] = [f"{len(words) - shown:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def between(low: float | None, high: float | None) -> str:
    """A range in words, such as "4", "3 to 5" or "at least 2". None means no bound."""
    if low is None or high is None:
        return f"at most {high:.12g}" if low is None else f"at least {low:.12g}"
    return f"{low:.12g}" if low == high else f"{low:.12g} to {high:.12g}"
