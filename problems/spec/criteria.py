"""The keys of each kind of `[[objective]]` and `[[rule]]`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from problems.spec.validation import (
    Amount,
    Count,
    Entry,
    Groups,
    Size,
    Text,
    Texts,
    Values,
    as_list,
)

PAIR_KEYS = ("matrix", "pairs", "likes", "dislikes")


class ObjectiveSpec(Entry):
    """One `[[objective]]`. Those that share a name add up to one objective."""

    kind: str
    name: Text | None = None
    weight: Amount = 1.0
    over: Literal["sum", "worst"] = "sum"
    at_least: float | None = None
    at_most: float | None = None
    whole_sum: bool = False
    priority: Size | None = None

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """The least and the most that its value may be. None is no limit."""
        return self.at_least, self.at_most

    def check_limits(self) -> None:
        """Refuse limits that make no sense together. No kind's own `check` need call this."""
        if None not in self.limits:
            self.in_order("at_least", "at_most")
        self.needs("whole_sum", "at_least", "at_most")

    def column_names(self) -> list[str]:
        """The columns of the people's table that it reads."""
        keys = (getattr(self, key) for key in self.given("column", "columns", "emotional"))
        return [name for key in keys for name in ([key] if isinstance(key, str) else key)]


class ColumnSpec(ObjectiveSpec):
    """The keys of `alike` and `distinct`."""

    column: Text


class NumberSpec(ColumnSpec):
    """The keys of `narrow`, `balance` and `cost`."""

    order: Texts | None = None


class ValuesSpec(ColumnSpec):
    """The keys of `mix` and `no_lone`. An item of `values` may list several that count as one."""

    values: Groups | None = None


class OverlapSpec(ObjectiveSpec):
    """The keys of `overlap`."""

    column: Text | None = None
    columns: Texts | None = None
    at_least: Size = 1
    busy: bool = False

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """Here `at_least` is the number of slots that a team should share."""
        return None, self.at_most

    def check(self) -> None:
        self.some_of("column", "columns")
        self.exclusive("column", "columns")


class RematchesSpec(ObjectiveSpec):
    """The keys of `rematches`."""

    earlier: Annotated[list[Text], BeforeValidator(as_list)] = Field([])


class DisagreementSpec(ObjectiveSpec):
    """The keys of `disagreement`."""

    columns: Texts
    level: Literal["nominal", "ordinal", "interval", "ratio"] = "nominal"
    order: Texts | None = None


class CommunicationSpec(ObjectiveSpec):
    """The keys of `communication`."""

    measure: Literal["sum", "diameter", "mst"] = "sum"


class PairSpec(ObjectiveSpec):
    """The keys that name data about pairs."""

    matrix: Text | None = None
    pairs: Text | None = None
    likes: Texts | None = None
    dislikes: Texts | None = None

    def check(self) -> None:
        self.exclusive("matrix", "pairs", "likes")
        self.exclusive("matrix", "pairs", "dislikes")


class CohesionSpec(PairSpec):
    """The keys of `cohesion`."""

    avoid_first: bool = False

    def check(self) -> None:
        super().check()
        self.some_of(*PAIR_KEYS)
        self.needs("avoid_first", "dislikes")


class GeographySpec(PairSpec):
    """The keys of `geography`."""

    columns: Annotated[list[Text], Field(min_length=2, max_length=2)] | None = None

    def check(self) -> None:
        if names := self.given("likes", "dislikes"):
            raise self.error(f"`{names[0]}` gives no distances.")
        self.some_of("columns", "matrix", "pairs")
        self.exclusive("columns", "matrix", "pairs")


class TrustSpec(PairSpec):
    """The keys of `trust`."""

    emotional: Text | None = None
    weights: list[Amount] = Field([0.25, 0.5, 0.25], min_length=3, max_length=3)


class CustomSpec(PairSpec):
    """The keys of `custom`."""

    function: Text
    columns: Texts | None = None
    maximise: bool = False
    bounds: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None

    def check(self) -> None:
        super().check()
        file, _, name = self.function.rpartition(":")
        if not (name and file.endswith((".py", ">"))):  # One given in Python is `<function 1>`.
            raise self.error(f'`function` must be like "file.py:name", not {self.function!r}.')
        if self.bounds and self.bounds[0] >= self.bounds[1]:
            raise self.error("`bounds` must be the least value of a team, and then a larger one.")


class RuleSpec(Entry):
    """One `[[rule]]`."""

    kind: str


class GroupRuleSpec(RuleSpec):
    """The keys of `together` and `apart`."""

    people: Texts | None = None
    column: Text | None = None

    def check(self) -> None:
        self.some_of("people", "column")
        self.exclusive("people", "column")


class FixedRuleSpec(RuleSpec):
    """The keys of `fixed`."""

    people: Texts
    team: Text


class CountRuleSpec(RuleSpec):
    """The keys of `count`."""

    column: Text
    value: Values
    min: Count | None = None
    max: Count | None = None

    def check(self) -> None:
        self.some_of("min", "max")
        self.in_order("min", "max")


RULES: dict[str, type[RuleSpec]] = {
    "together": GroupRuleSpec,
    "apart": GroupRuleSpec,
    "fixed": FixedRuleSpec,
    "count": CountRuleSpec,
}
