"""Reads what only the wording of a question can say: wanted or avoided, and free or busy."""

import re
from typing import Literal

from problems.tables.known_words import mentions, without

_LABEL_WORDS = 3  # a header up to this long, such as "Partner 1", is a label and not a question


def wish_in(question: str) -> Literal["likes", "dislikes"] | None:
    """Whether a question asks whom people want or whom they avoid. None if it is not clear.

    Taking "avoid" for "want" does the most harm, so "want" needs a word that says so.
    """
    asked = _main_clause(question, "avoid", "prefer", "together")
    if mentions(asked, "avoid", "not"):
        return "dislikes"
    if mentions(asked, "before", "someone else"):
        return None
    is_label = len(asked.split()) <= _LABEL_WORDS and mentions(asked, "together")
    return "likes" if is_label or mentions(asked, "prefer") else None


def asks_busy(question: str, title: str = "") -> bool:
    """Whether a question asks when people cannot come. If it does not say, a `title` may."""
    if not mentions(question, "busy", "free", "avoid", "not") and mentions(title, "busy", "free"):
        question = title
    asked = _main_clause(question, "busy", "free", "times")
    return mentions(asked, "busy", "avoid") != mentions(asked, "not")


def is_negative(question: str) -> bool:
    """Whether a question asks what people do not want."""
    return mentions(_main_clause(question, "choice", "prefer"), "not", "unwanted")


def _main_clause(question: str, *entries: str) -> str:
    """The first sentence that mentions one of these, without asides such as "(not required)"."""
    question = without(question, "aside")
    parts = re.split(r"[?()]|\. ", question)
    return next((part for part in parts if mentions(part, *entries)), question)
