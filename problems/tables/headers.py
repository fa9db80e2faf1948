"""Matches a column name from the problem file to a table's headers."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from problems.tables.text_matching import fold

_QUESTION_WORDS = 4


def header_key(text: str) -> str:
    """A key shared by `time_zone`, `Time Zone` and `TimeZone:`, but not by `q1_1` and `q11`."""
    text = fold(text).rstrip(" :*?")
    return re.sub(r"(?<![\d _])[ _]+|[ _]+(?![\d _])|(?<=[a-z])-(?=[a-z])", "", text)


class Headers:
    """A table's headers, made distinct, and the other ways in which each may be named."""

    def __init__(
        self, typed: Sequence[str], numbers: Sequence[int], questions: Sequence[str] = ()
    ) -> None:
        """`numbers` are the columns' places in the file; `questions` their wording in a survey."""
        counts = Counter(typed)
        self.names = tuple(
            (text if counts[text] == 1 else f"{text} (column {number})")
            if text
            else f"column {number}"
            for text, number in zip(typed, numbers, strict=True)
        )
        self.position = {name: position for position, name in enumerate(self.names)}
        self.questions = dict(zip(self.names, questions, strict=False))
        self._wordings = [*zip(typed, self.names, strict=True)]
        self._wordings += zip(questions, self.names, strict=False)
        self._by_key: defaultdict[str, list[str]] = defaultdict(list)
        for text, name in zip(typed, self.names, strict=True):
            self._by_key[header_key(text or name)].append(name)

    def same(self, name: str) -> list[str]:
        """The columns with this very name, give or take case, spacing and accents."""
        return [name] if name in self.position else self._by_key.get(header_key(name), [])

    def worded(self, name: str) -> list[str]:
        """The columns whose question is `name` or, failing that, begins with it."""
        key = header_key(name)
        whole = [column for text, column in self._wordings if text and header_key(text) == key]
        start = fold(name)
        # Short words such as `id` and `to` begin too many questions by chance.
        if whole or (len(start) < 4 and not re.search(r"\d", start)):
            return list(dict.fromkeys(whole))
        words = "[ _]".join(map(re.escape, re.split("[ _]", start)))
        begins = re.compile(words + r"(?!\w|[.\-]\d)")
        found = (
            column for text, column in self._wordings if _is_long(text) and begins.match(fold(text))
        )
        return list(dict.fromkeys(found))


def _is_long(header: str) -> bool:
    return len(header.split()) >= _QUESTION_WORDS or re.search(r"[?(\[]|[.:] ", header) is not None
