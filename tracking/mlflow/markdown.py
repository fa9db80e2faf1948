"""Markdown for the description of a run, in which users' text stays text."""

import re
from collections.abc import Iterable

MOST_CHARACTERS = 5000  # the longest tag that every store keeps whole
_MARKUP = re.compile(r"[\\`*\[\]<>|&#~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.")


def escaped(text: object) -> str:
    """The text on one line, with whatever could be read as markup or a link as an entity."""
    return _MARKUP.sub(lambda found: f"&#{ord(found[0])};", " ".join(str(text).split()))


def description(paragraphs: Iterable[str], if_cut: str = "...") -> str:
    """As many of the paragraphs as fit into a tag, and `if_cut` in place of the others."""
    kept: list[str] = []
    room = MOST_CHARACTERS - len(if_cut)
    for paragraph in paragraphs:
        room -= len(paragraph) + 2
        if room < 0:
            return "\n\n".join([*kept, if_cut])
        kept.append(paragraph)
    return "\n\n".join(kept)
