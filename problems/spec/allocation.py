"""The keys of the objective and the rules that say which teams people should or may be in."""

from typing import Literal

from problems.spec.criteria import FixedRuleSpec, ObjectiveSpec, RuleSpec
from problems.spec.validation import Entry, Text, Texts


class PreferenceKeys(Entry):
    """Where people's choices stand: in a column for each rank, or in a `grid` with one a team."""

    columns: Texts | None = None
    grid: Literal["ranks", "ratings"] | None = None
    order: Texts | None = None

    def check(self) -> None:
        self.needs("order", "grid")


class ChoicesSpec(PreferenceKeys, ObjectiveSpec):
    """The keys of `choices`."""

    def check(self) -> None:
        super().check()
        self.some_of("columns", "grid")


class ChosenRuleSpec(PreferenceKeys, RuleSpec):
    """The keys of `chosen`. Without any, it takes those of the objective `choices`."""


class BarredRuleSpec(FixedRuleSpec):
    """The keys of `barred`."""


class CapacityRuleSpec(RuleSpec):
    """The keys of `capacity`."""

    by: Text
    max: Text  # a number, or a column of the teams


ALLOCATION_RULES: dict[str, type[RuleSpec]] = {
    "chosen": ChosenRuleSpec,
    "barred": BarredRuleSpec,
    "capacity": CapacityRuleSpec,
}
