"""Works out whom a typed name means, when it is not exactly anyone's id or name."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from problems.tables import fold
from problems.tables.known_words import HEADERS, mentions, says
from problems.tables.name_matching import Directory
from problems.tables.text_matching import is_bracketed, split_list

_JOINING = re.compile(rf"\s+(?:{HEADERS['and']})\s+|\s*[&/+|]\s*", re.IGNORECASE)


class Meaning(NamedTuple):
    """What one typed name stands for. If it is `unclear`, `people` are the candidates."""

    kind: Literal["exact", "guessed", "unclear", "unknown", "nobody"]
    people: tuple[int, ...] = ()


def _words(name: str) -> list[str]:
    """A name's words. An address or a code is one word."""
    return re.findall(r"[^\s,;()]+@[\w.\-]*\w|[^\s,;:.!?()\"\-]+", fold(name).replace("'", ""))


def _shortened(word: str) -> set[str]:
    """The word, and it less any one letter. Words that share one of these are a slip apart."""
    return {word, *(word[:at] + word[at + 1 :] for at in range(min(len(word), 80)))}


class NameReader:
    """Reads the names in cells, allowing for parts of names, slips, and words round them."""

    def __init__(self, directory: Directory) -> None:
        self.directory = directory

    def names_in(self, cell: str) -> list[str]:
        """The separate names in a cell, as they were typed."""
        items = split_list(cell, ";")
        return (
            items if is_bracketed(cell) else [name for item in items for name in self._split(item)]
        )

    def _split(self, item: str) -> list[str]:
        """The separate names in an item of a list, which may be joined by commas or by "and"."""
        knows = self.directory.knows
        if all(map(knows, names := self.directory.split_commas(item))):
            return names
        if says(item, "nobody") or mentions(item, "not", "but"):
            return [item]
        found: list[str] = []
        for piece in _JOINING.split(item):
            parts = [part for part in map(str.strip, piece.split(",")) if part]
            if len(parts) > 1 and all(map(knows, parts)):
                found += self.directory.split_commas(piece)
                continue
            while parts:
                taken = 2 if len(parts) > 1 and self._is_one_name(*parts[:2]) else 1
                found.append(", ".join(parts[:taken]))
                del parts[:taken]
        return found

    def meaning(self, typed: str, asker: int, slips: bool = True) -> Meaning:
        """Whom `asker` meant. Without `slips`, a misspelt name is unknown, which is quicker."""
        if exact := self.directory.matches(typed):
            return self._one_of(exact, asker, "exact")
        if (
            re.fullmatch(r"-\d+", typed)
            or says(re.sub(r"\W+$", "", typed) or typed, "nobody")
            or not (words := _words(re.sub(r"\(.*?\)", " ", typed)[:500]))
        ):
            return Meaning("nobody")
        if having := self._having(words):
            whole = [
                person for person in having if sorted(words) in map(sorted, self._names[person])
            ]
            return self._one_of(whole or having, asker, "exact" if whole else "guessed")
        small_word = len(typed) < 4 and typed.isalpha() and typed.islower()
        if slips and not small_word and (near := self._near(words)):
            return Meaning("unclear", tuple(near))
        if len(words) > 1 and (begun := self._beginning(words)):
            return self._one_of(begun, asker, "guessed")
        if within := self._within(words):
            doubtful = mentions(typed, "not", "but") or len(set(map(self._key, within))) < len(
                within
            )
            return Meaning("unclear" if doubtful else "guessed", tuple(within))
        # A sentence may speak of someone by one name.
        if len(words) > 2 or mentions(typed, "not", "but"):
            capitals = [word for word in typed.split()[1:] if word.istitle() and len(word) > 2]
            spoken = [p for word in _words(" ".join(capitals)) for p in self._index.get(word, ())]
            if spoken and not typed.istitle():
                return Meaning("unclear", tuple(dict.fromkeys(spoken)))
        return Meaning("unknown")

    def names_in_full(self, typed: str, person: int) -> bool:
        """Whether the text holds the person's address, or all of a name of several words."""
        words = set(_words(typed))
        return any(
            set(name) <= words and (len(name) > 1 or "@" in name[0]) for name in self._names[person]
        )

    def spoken_of(self, text: str) -> list[set[int]]:
        """For each word of a text that is a part of someone's name or address, whose it is."""
        words = set(re.findall(r"[^\W\d_]{3,}", fold(text[:5_000])))
        return [self._name_parts[word] for word in words if word in self._name_parts]

    @cached_property
    def _name_parts(self) -> dict[str, set[int]]:
        index: dict[str, set[int]] = defaultdict(set)
        for word, people in self._index.items():
            for part in re.findall(r"[^\W\d_]+", word.partition("@")[0]):
                index[part] |= people
                if "@" in word and len(part) > 4:  # alee@ holds the surname after an initial
                    index[part[1:]] |= people
        # A word such as "student" in every address, or "van" in many names, singles nobody out.
        most = max(3, len(self._names) // 10)
        return {part: people for part, people in index.items() if len(people) <= most}

    def _one_of(
        self, people: Sequence[int], asker: int, kind: Literal["exact", "guessed"]
    ) -> Meaning:
        others = [person for person in people if person != asker] or [asker]
        return Meaning(kind if len(others) == 1 else "unclear", tuple(others))

    def _is_one_name(self, before: str, after: str) -> bool:
        """Whether the parts round a comma are one name, as in "Lee, Ann"."""
        words = _words(f"{before} {after}")
        if self.directory.knows(before) or self.directory.knows(after):
            return self.directory.knows(f"{before}, {after}")
        if self._having(words) or (len(words) == 2 and self._near(words)):
            return True
        both_known = self._having(_words(before)) and self._having(_words(after))
        return self.directory.has_commas and len(words) == 2 and not both_known

    @cached_property
    def _names(self) -> list[list[list[str]]]:
        """By person, the words of each name that they go by."""
        return [
            [words for name in names if (words := _words(name))]
            for names in self.directory.all_names()
        ]

    def _key(self, person: int) -> str:
        longest = max(self._names[person], key=len)
        return " ".join(longest)

    @cached_property
    def _index(self) -> dict[str, set[int]]:
        index = defaultdict(set)
        for person, names in enumerate(self._names):
            for name in names:
                for word in name:
                    index[word].add(person)
        return dict(index)

    @cached_property
    def _slips(self) -> dict[str, set[int]]:
        index = defaultdict(set)
        for person, names in enumerate(self._names):
            for word in {word for name in names for word in (*name, "".join(name))}:
                for shortened in _shortened(word):
                    index[shortened].add(person)
        return dict(index)

    def _having(self, words: list[str]) -> list[int]:
        """Those whose names have all these words."""
        sets = [self._index.get(word, set()) for word in words]
        return sorted(set.intersection(*sets)) if sets else []

    def _near(self, words: list[str]) -> list[int]:
        """Those whose name is a slip away, or a slip in each of its long words."""

        def near(word: str) -> set[int]:
            return set().union(*(self._slips.get(each, ()) for each in _shortened(word) - {""}))

        def slips(person: int) -> list[str]:
            return [word for word in words if person not in self._index.get(word, ())]

        people = set.intersection(*map(near, words))
        people = {p for p in people if len(slips(p)) == 1 or min(map(len, slips(p)), default=0) > 4}
        initial = len(words) > 1 and min(map(len, words)) == 1
        return sorted(people | near("".join(words))) if not initial else []

    def _beginning(self, words: list[str]) -> list[int]:
        """Those with one of these words in full, and the beginnings of the others: "Sam L."."""
        some = set().union(*(self._index.get(word, ()) for word in words if len(word) > 1))

        def fits(name: list[str]) -> bool:
            rest = [own for own in name if own not in words]
            return all(word in name or any(own.startswith(word) for own in rest) for word in words)

        return [person for person in sorted(some) if any(map(fits, self._names[person]))]

    def _within(self, words: list[str]) -> list[int]:
        """Those whose full name stands among these words."""
        some = set().union(*(self._index.get(word, ()) for word in words))
        text = f" {' '.join(words)} "

        def stands(name: list[str]) -> bool:
            if len(name) == 1:
                return "@" in name[0] and name[0] in words
            return f" {' '.join(name)} " in text or (len(words) == 3 and set(name) <= set(words))

        return [person for person in sorted(some) if any(map(stands, self._names[person]))]
