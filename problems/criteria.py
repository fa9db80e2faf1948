"""The keys of each kind of `[[objective]]` and `[[rule]]`."""

from typing import Annotated, Literal

from pydantic import Field

from problems.entries import Amount, Count, Entry, Size, Text, Texts

PAIR_KEYS = ("matrix", "pairs", "likes", "dislikes")


class Goal(Entry):
    """One `[[objective]]`. Goals that share a name add up to one objective."""

    kind: str
    name: Text | None = None
    weight: Amount = 1.0
    over: Literal["sum", "worst"] = "sum"

    def column_names(self) -> list[str]:
        """The columns of the people's table that it reads."""
        keys = (getattr(self, key) for key in self.given("column", "columns", "emotional"))
        return [name for key in keys for name in ([key] if isinstance(key, str) else key)]


class ColumnGoal(Goal):
    """`mix`, `alike` and `distinct`"""

    column: Text


class NumberGoal(ColumnGoal):
    """`narrow`, `balance` and `cost`"""

    order: Texts | None = None


class LoneGoal(ColumnGoal):
    """`no_lone`"""

    values: Texts | None = None


class OverlapGoal(Goal):
    """`overlap`"""

    column: Text | None = None
    columns: Texts | None = None
    at_least: Size = 1

    def check(self) -> None:
        self.some_of("column", "columns")
        self.exclusive("column", "columns")


class ChoicesGoal(Goal):
    """`choices`"""

    columns: Texts


class DisagreementGoal(Goal):
    """`disagreement`"""

    columns: Texts
    level: Literal["nominal", "ordinal", "interval", "ratio"] = "nominal"
    order: Texts | None = None


class CommunicationGoal(Goal):
    """`communication`"""

    measure: Literal["sum", "diameter", "mst"] = "sum"


class PairGoal(Goal):
    """`cohesion`, and the pair data of other kinds."""

    matrix: Text | None = None
    pairs: Text | None = None
    likes: Texts | None = None
    dislikes: Texts | None = None

    def check(self) -> None:
        self.exclusive("matrix", "pairs", "likes")
        self.exclusive("matrix", "pairs", "dislikes")
        if self.kind == "cohesion":
            self.some_of(*PAIR_KEYS)


class GeographyGoal(PairGoal):
    """`geography`"""

    columns: Annotated[list[Text], Field(min_length=2, max_length=2)] | None = None

    def check(self) -> None:
        if names := self.given("likes", "dislikes"):
            raise self.error(f"`{names[0]}` gives no distances.")
        self.some_of("columns", "matrix", "pairs")
        self.exclusive("columns", "matrix", "pairs")


class TrustGoal(PairGoal):
    """`trust`"""

    emotional: Text | None = None
    weights: list[Amount] = Field([0.25, 0.5, 0.25], min_length=3, max_length=3)


class Rule(Entry):
    """One `[[rule]]`."""

    kind: str


class PeopleRule(Rule):
    """`together` and `apart`"""

    people: Texts


class FixedRule(PeopleRule):
    """`fixed`"""

    team: Text


class CountRule(Rule):
    """`count`"""

    column: Text
    value: Text
    min: Count | None = None
    max: Count | None = None

    def check(self) -> None:
        self.some_of("min", "max")
        self.in_order("min", "max")


OBJECTIVES: dict[str, type[Goal]] = {
    "cohesion": PairGoal,
    "disagreement": DisagreementGoal,
    "communication": CommunicationGoal,
    "expertise": Goal,
    "geography": GeographyGoal,
    "trust": TrustGoal,
    "depth": Goal,
    "breadth": Goal,
    "mix": ColumnGoal,
    "alike": ColumnGoal,
    "distinct": ColumnGoal,
    "narrow": NumberGoal,
    "balance": NumberGoal,
    "no_lone": LoneGoal,
    "overlap": OverlapGoal,
    "choices": ChoicesGoal,
    "cost": NumberGoal,
    "moves": Goal,
}

RULES: dict[str, type[Rule]] = {
    "together": PeopleRule,
    "apart": PeopleRule,
    "fixed": FixedRule,
    "count": CountRule,
}
