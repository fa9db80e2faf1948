"""The words of many solutions in little space: each text and each card is held once."""

import base64
from collections.abc import Hashable
from typing import Any, Generic, TypeVar

import numpy as np

from tracking.word_records import FrontWords, SolutionWords

Entry = TypeVar("Entry", bound=Hashable)


class _Numbering(dict[Entry, int], Generic[Entry]):
    """Numbers its keys from 0, as they are first looked up."""

    def __missing__(self, key: Entry) -> int:
        return self.setdefault(key, len(self))


class PackedWords:
    """Collects the words of solutions, and what each trades against the recommended one."""

    def __init__(self, words: FrontWords, recommended: int) -> None:
        self._words, self._recommended = words, words.of(recommended)
        self._texts, self._phrases = _Numbering[str](), _Numbering[str]()
        self._cards = _Numbering[tuple[str, ...]]()
        self._trades: dict[int, list[list[int]]] = {}
        self.solutions = {recommended: self._packed(self._recommended)}
        # About what one solution adds to the page at most, which is when it shares no card.
        texts = {text for card in self._cards for text in card}
        self.bytes_each = sum(map(len, (*texts, *self._texts))) + 6 * len(
            self._recommended["teams"]
        )
        self.bytes_each += sum(4 + 4 * len(card) for card in self._cards)

    def add(self, row: int) -> None:
        """Word the solution in this row of the front."""
        if row not in self.solutions:
            words = self._words.of(row)
            self.solutions[row] = self._packed(words)
            trade = self._words.trade(self._recommended, words)
            self._trades[row] = [
                [self._phrases[phrase] for phrase in side]
                for side in (trade["gains"], trade["costs"])
            ]

    def trades(self) -> dict[str, Any]:
        """By row, its gains and its costs as positions in `texts`."""
        return {"texts": list(self._phrases), "rows": self._trades}

    def shared(self) -> dict[str, Any]:
        """What `solutions` refer to. A card is its times and then what falls short."""
        cards = [[self._texts[text] for text in card] for card in self._cards]
        goals = self._recommended["goals"]
        return {
            "texts": list(self._texts),
            "cards": cards,
            "goals": [{"objective": goal["objective"], "random": goal["random"]} for goal in goals],
            "counting": self._recommended["counting"],
        }

    def _packed(self, words: SolutionWords) -> dict[str, Any]:
        cards = [self._cards[card["times"], *card["short"]] for card in words["teams"]]
        return {
            "goals": [self._texts[goal["sentence"]] for goal in words["goals"]],
            "cards": base64.b64encode(np.array(cards, "<u4").tobytes()).decode(),
        }
