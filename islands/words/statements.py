"""What the wording of a goal gives for one solution."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from islands.words.phrases import amount


class Headcount(NamedTuple):
    """A count whose change reads "3 more people with someone they named"."""

    value: int
    more_is_better: bool
    one: str
    several: str

    def against(self, other: float) -> str:
        """The change from another value, or "" if there is none."""
        change = int(self.value - other)
        what = self.one if abs(change) == 1 else self.several
        return f"{abs(change):,} {'more' if change > 0 else 'fewer'} {what}" if change else ""


class Quantity(NamedTuple):
    """A number whose change reads "teammates 12 km apart instead of 15"."""

    value: float
    more_is_better: bool
    before: str
    after: str = ""

    def against(self, other: float) -> str:
        """The change from another value, or "" if it is too small to show."""
        now, then = amount(self.value), amount(other)
        return f"{self.before} {now}{self.after} instead of {then}" if now != then else ""


Figure = Headcount | Quantity


class Statement(NamedTuple):
    """A sentence about a goal."""

    sentence: str
    brief: str  # its main figure alone, such as "27 of 30", which is quoted for random teams
    figures: Sequence[Figure]  # the most telling first; a trade names the first that differs
    quoted: int = 0  # which of the figures `brief` gives

    @property
    def level(self) -> float:
        """The number in `brief`."""
        return self.figures[self.quoted].value


class Verdict(NamedTuple):
    """How a solution does on one goal. Every solution gets the same number of statements."""

    statements: Sequence[Statement]
    short: Mapping[int, str] = {}  # by team that falls short: how
    times: Mapping[int, str] = {}  # by team: when it can meet
