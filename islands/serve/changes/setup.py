"""The changes that the page can ask for in the set-up.

A request never holds a description, only one of these. None can name a file or a kind of objective
outside `USES`, so no request can make the server read a path or run code.
"""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, field_validator

from islands.serve.changes.goal_uses import USES, columns_of, keys_for, use_of
from islands.serve.reading import SetupReading, listed_rows, proposed_setup, skip_rows
from islands.serve.steps import GoalChoice, Importance, Setup
from problems.errors import InputError
from problems.people.roster import Roster
from problems.spec.input_files import READING

Number = Annotated[int, Field(ge=0, le=1_000_000)]
Words = Annotated[str, Field(max_length=10_000)]
Item = TypeVar("Item")
OUT_OF_DATE = "This page was out of date, and has been refreshed. Please try again."
_SIZE_KEYS = {"size", "spare", "count", "min_size", "max_size"}
_ROW_KEYS = ("skip_rows", "keep_rows")


class PageRequest(BaseModel):
    """What the page sends. Any other key is refused."""

    model_config = ConfigDict(extra="forbid", strict=True)


class SetupChange(PageRequest):
    """A change to the set-up."""

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        """Change `setup`, which is a copy of the one that was read, and say what was done."""
        raise NotImplementedError


def item_at(items: list[Item], position: int) -> Item:
    """An item of a list that the page has shown."""
    if not 0 <= position < len(items):
        raise InputError(OUT_OF_DATE)
    return items[position]


def roster_of(reading: SetupReading) -> Roster:
    """The table of people, for a change that needs one."""
    if reading.roster is None:
        raise InputError("This problem has no table of people, so that cannot be changed here.")
    return reading.roster


def is_sized(setup: Setup) -> bool:
    """Whether the teams follow from a size or a count alone, and so have no names of their own."""
    keys = set(setup.teams) - {"within", "rounds"}
    return bool(keys) and keys <= _SIZE_KEYS


class SetTeams(SetupChange):
    action: Literal["teams"]
    size: Number | None = None
    spare: Literal["split", "join"] | None = None
    within: Words | None = None  # "" for none
    rounds: Number | None = None

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        teams = setup.tables.setdefault("teams", {})
        if self.size is not None and is_sized(setup):
            for key in _SIZE_KEYS - {"size", "spare"}:
                teams.pop(key, None)
            teams["size"] = self.size
        elif self.size is not None and setup.proposed:  # The teams are what people chose among.
            anew = proposed_setup(reading.material, setup.people, self.size)
            teams = setup.tables["teams"] = anew.teams
            setup.goals = _with_choices(setup.goals, anew.goals)
        elif self.size is not None:
            raise InputError("The teams and their sizes are set in the problem file.")
        if self.rounds == 0:
            raise InputError("There must be at least one round.")
        for key, usual in (("spare", "split"), ("within", ""), ("rounds", 1)):
            if (value := getattr(self, key)) == usual:
                teams.pop(key, None)
            elif value is not None:
                teams[key] = value
        return "Changed the teams' size." if self.size else "Changed how teams are made up."


def _with_choices(goals: list[GoalChoice], anew: list[GoalChoice]) -> list[GoalChoice]:
    """The goals, with the one on people's choices as it is newly proposed."""
    others = [goal for goal in goals if goal.name != "choices"]
    return [goal for goal in anew if goal.name == "choices"] + others


class SetGoal(SetupChange):
    """Changes the goal at a position, or adds one for a column."""

    action: Literal["goal"]
    goal: Number | None = None
    column: Words = ""
    use: str | None = None
    on: bool | None = None
    importance: Importance | None = None
    times: Number | None = None  # how many a team should have in common

    @field_validator("use")
    @classmethod
    def _known(cls, use: str | None) -> str | None:
        if use is not None and use not in USES:
            raise ValueError("unknown use")
        return use

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        if self.goal is None:
            keys = keys_for(self.use or "mix", [self.column], roster_of(reading), {})
            setup.goals.append(GoalChoice(keys=keys))
            return "Added a goal."
        goal = item_at(setup.goals, self.goal)
        if self.use and use_of(goal.keys):
            goal.keys = keys_for(self.use, columns_of(goal.keys), roster_of(reading), goal.keys)
        if self.times is not None and goal.keys["kind"] == "overlap":
            goal.keys["at_least"] = self.times
        goal.on = goal.on if self.on is None else self.on
        goal.importance = self.importance or goal.importance
        return "Changed a goal."


class AddRule(SetupChange):
    action: Literal["rule"]
    kind: Literal["together", "apart", "at_least", "at_most"]
    people: list[Words] = []
    column: Words = ""
    value: Words = ""
    number: Number = 1

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        rule: dict[str, Any] = {"kind": self.kind, "people": self.people}
        if self.kind in ("at_least", "at_most"):
            bound = "min" if self.kind == "at_least" else "max"
            rule = {"kind": "count", "column": self.column, "value": self.value, bound: self.number}
        elif len(set(self.people) - {""}) < 2:
            raise InputError("Choose two different people for the rule.")
        setup.tables["rule"] = [*(each for each in setup.rules if each != rule), rule]
        return "Added a rule."


class RemoveRule(SetupChange):
    action: Literal["remove rule"]
    rule: Number

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        setup.rules.remove(item_at(setup.rules, self.rule))
        return "Removed a rule."


class SettleName(SetupChange):
    action: Literal["name"]
    alias: Words
    person: Words  # "" for nobody

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        setup.people.setdefault("aliases", {})[self.alias] = self.person
        return "Settled a name."


class SettleRows(SetupChange):
    """Leaves a row out or puts it back. With no row, all those in doubt are different people."""

    action: Literal["rows"]
    row: Number | None = None
    keep: bool = True

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        setup.reading = READING
        if self.row is None:
            reading.keep_doubtful_rows(setup)
            return "Kept rows as different people."
        if not self.keep:
            skip_rows(setup, [self.row])
            return f"Left out row {self.row}."
        if self.row in (skipped := listed_rows(setup, "skip_rows")):
            setup.people["skip_rows"] = sorted(skipped - {self.row})
        elif self.row in (repeated := reading.repeated_rows()):
            setup.people["repeats"] = "keep"
            skip_rows(setup, [row for row in repeated if row != self.row])
        else:
            setup.people["keep_rows"] = sorted(listed_rows(setup, "keep_rows") | {self.row})
        return f"Included row {self.row}."


class ReadAgain(SetupChange):
    """Reads the table in another way, and proposes goals anew. None leaves a key to the guess."""

    action: Literal["read"]
    sheet: Words | None = None
    header: Number | None = None
    id: Words | None = None

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        if not setup.proposed:
            raise InputError("How the table is read is set in the problem file.")
        same_rows = self.sheet == setup.people.get("sheet")
        kept = {key: setup.people[key] for key in _ROW_KEYS if same_rows and key in setup.people}
        given = {"sheet": self.sheet, "header": self.header, "id": self.id}
        anew = proposed_setup(reading.material, kept | given, setup.teams.get("size"))
        setup.tables, setup.goals = anew.tables, anew.goals
        return "Read the table again, with new goals and no rules."


AnySetupChange = SetTeams | SetGoal | AddRule | RemoveRule | SettleName | SettleRows | ReadAgain
