"""The keys of each kind of `[[objective]]` and `[[rule]]`."""

from typing import Annotated, Literal

from pydantic import Field

from problems.spec.entries import Amount, Count, Entry, Size, Text, Texts

PAIR_KEYS = ("matrix", "pairs", "likes", "dislikes")


class ObjectiveSpec(Entry):
    """One `[[objective]]`. Goals that share a name add up to one objective."""

    kind: str
    name: Text | None = None
    weight: Amount = 1.0
    over: Literal["sum", "worst"] = "sum"

    def column_names(self) -> list[str]:
        """The columns of the people's table that it reads."""
        keys = (getattr(self, key) for key in self.given("column", "columns", "emotional"))
        return [name for key in keys for name in ([key] if isinstance(key, str) else key)]


class ColumnSpec(ObjectiveSpec):
    """`mix`, `alike` and `distinct`"""

    column: Text


class NumberSpec(ColumnSpec):
    """`narrow`, `balance` and `cost`"""

    order: Texts | None = None


class LoneSpec(ColumnSpec):
    """`no_lone`"""

    values: Texts | None = None


class OverlapSpec(ObjectiveSpec):
    """`overlap`"""

    column: Text | None = None
    columns: Texts | None = None
    at_least: Size = 1

    def check(self) -> None:
        self.some_of("column", "columns")
        self.exclusive("column", "columns")


class ChoicesSpec(ObjectiveSpec):
    """`choices`"""

    columns: Texts


class DisagreementSpec(ObjectiveSpec):
    """`disagreement`"""

    columns: Texts
    level: Literal["nominal", "ordinal", "interval", "ratio"] = "nominal"
    order: Texts | None = None


class CommunicationSpec(ObjectiveSpec):
    """`communication`"""

    measure: Literal["sum", "diameter", "mst"] = "sum"


class PairSpec(ObjectiveSpec):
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


class GeographySpec(PairSpec):
    """`geography`"""

    columns: Annotated[list[Text], Field(min_length=2, max_length=2)] | None = None

    def check(self) -> None:
        if names := self.given("likes", "dislikes"):
            raise self.error(f"`{names[0]}` gives no distances.")
        self.some_of("columns", "matrix", "pairs")
        self.exclusive("columns", "matrix", "pairs")


class TrustSpec(PairSpec):
    """`trust`"""

    emotional: Text | None = None
    weights: list[Amount] = Field([0.25, 0.5, 0.25], min_length=3, max_length=3)


class RuleSpec(Entry):
    """One `[[rule]]`."""

    kind: str


class PeopleRuleSpec(RuleSpec):
    """`together` and `apart`"""

    people: Texts


class FixedRuleSpec(PeopleRuleSpec):
    """`fixed`"""

    team: Text


class CountRuleSpec(RuleSpec):
    """`count`"""

    column: Text
    value: Text
    min: Count | None = None
    max: Count | None = None

    def check(self) -> None:
        self.some_of("min", "max")
        self.in_order("min", "max")


OBJECTIVES: dict[str, type[ObjectiveSpec]] = {
    "cohesion": PairSpec,
    "disagreement": DisagreementSpec,
    "communication": CommunicationSpec,
    "expertise": ObjectiveSpec,
    "geography": GeographySpec,
    "trust": TrustSpec,
    "depth": ObjectiveSpec,
    "breadth": ObjectiveSpec,
    "mix": ColumnSpec,
    "alike": ColumnSpec,
    "distinct": ColumnSpec,
    "narrow": NumberSpec,
    "balance": NumberSpec,
    "no_lone": LoneSpec,
    "overlap": OverlapSpec,
    "choices": ChoicesSpec,
    "cost": NumberSpec,
    "moves": ObjectiveSpec,
}

RULES: dict[str, type[RuleSpec]] = {
    "together": PeopleRuleSpec,
    "apart": PeopleRuleSpec,
    "fixed": FixedRuleSpec,
    "count": CountRuleSpec,
}
