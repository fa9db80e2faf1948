"""The tables of the problem file and their keys. Objectives and rules are in `criteria`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field, field_validator

from problems.errors import InputError, suggestion
from problems.limits import MAX_ROUNDS
from problems.spec.allocation import ALLOCATION_RULES
from problems.spec.criteria import RULES, CommunicationSpec, ObjectiveSpec, RematchesSpec, RuleSpec
from problems.spec.validation import Amount, Count, Entry, Rows, Size, Text, TextOrBlank, Texts

Kind = TypeVar("Kind", bound=Entry)


class PeopleSpec(Entry):
    """`[people]`: the table of people, and how to treat repeated and missing answers."""

    file: Text
    id: Texts | None = None
    sheet: Text | None = None
    name: Texts | None = None
    repeats: Literal["ask", "error", "first", "last", "keep"] | None = None
    roster: Text | None = None
    absent: Literal["error", "include", "exclude"] = "error"
    header: Rows | None = None
    across: bool | None = None
    keep_rows: Rows = Field([])
    skip_rows: Rows = Field([])
    add: list[dict[Text, TextOrBlank]] = Field([])
    blanks: dict[Text, Texts] = Field({})
    aliases: dict[Text, TextOrBlank] = Field({})
    show: Texts = Field([])
    hide: Texts = Field([])
    most_teams: Text | None = None  # a number, or a column

    @property
    def most_teams_column(self) -> str | None:
        """`most_teams`, unless it is a number."""
        is_number = (self.most_teams or "").lstrip("-").replace(".", "", 1).isdecimal()
        return None if is_number else self.most_teams

    def check(self) -> None:
        self.needs("absent", "roster")


class TeamsSpec(Entry):
    """`[teams]`: teams given by a size, a count, names, a table of quotas or one of projects."""

    size: Size | None = None
    spare: Literal["split", "join", "alone"] = "split"
    count: Size | None = None
    file: Text | None = None
    sheet: Text | None = None
    min_size: Count | None = None
    max_size: Size | None = None
    optional: bool = False
    copies: Size = 1
    quotas: Text | None = None
    by: Text | None = None
    within: Text | None = None
    names: Texts | None = None
    place_everyone: bool = False
    rounds: Annotated[Size, Field(le=MAX_ROUNDS)] | None = None

    def check(self) -> None:
        self.exclusive("size", "count", "quotas")
        self.exclusive("within", "quotas")
        self.exclusive("within", "names")
        self.needs("by", "quotas")
        for key in ("count", "quotas", "names", "within", "spare"):
            self.exclusive("file", key)
        self.needs("sheet", "file")
        self.needs("copies", "file")
        if self.optional and not self.file:
            self.exclusive("optional", "size", "quotas")
        self.needs("spare", "size")
        self.in_order("min_size", "max_size")
        for bound in ("min_size", "max_size"):
            self.exclusive(bound, "size", "quotas")
            self.needs(bound, "count", "names", "file")


class TeamSpec(Entry):
    """`[[team]]`: one named team. A role's minimum level is None if the roles were a plain list."""

    name: Text
    size: Size | None = None
    min_size: Count | None = None
    max_size: Size | None = None
    optional: bool = False
    roles: list[tuple[Text, float | None]] = Field([])
    skills: Texts | None = None
    min_total: dict[Text, float] = Field({})
    max_total: dict[Text, float] = Field({})
    multi_role: bool = False

    @field_validator("roles", mode="before")
    @classmethod
    def _with_levels(cls, roles: Any) -> Any:
        if isinstance(roles, Mapping):
            return list(roles.items())
        return [(role, None) for role in (roles if isinstance(roles, list) else [roles])]

    def check(self) -> None:
        self.exclusive("size", "min_size", "roles")
        self.needs("min_size", "max_size")
        self.needs("max_size", "min_size")
        self.some_of("size", "min_size", "roles")
        self.in_order("min_size", "max_size")
        if self.given("roles") and not self.roles:
            raise self.error("`roles` cannot be empty.")
        if self.multi_role:
            self.needs("multi_role", "roles")
        if self.multi_role and self.optional:
            raise self.error("a `multi_role` team cannot be `optional`.")


class SkillsSpec(Entry):
    """`[skills]`: the table of who has which skill at what level."""

    file: Text


class NetworkSpec(Entry):
    """`[network]`: the ties or the history of projects, and how they lose weight with age."""

    ties: Text | None = None
    history: Text | None = None
    now: float | None = None
    tie_decay: Amount = 0.1
    skill_decay: Amount = 0.02
    min_shared: Size = 1
    unreachable: Amount | None = None

    def check(self) -> None:
        self.some_of("ties", "history")
        self.exclusive("ties", "history")
        self.needs("skill_decay", "history")
        self.needs("min_shared", "history")


class ReplanSpec(Entry):
    """`[replan]`: the earlier teams, and those among them that are locked."""

    file: Text
    lock: list[Text] = Field([])

    @field_validator("lock", mode="before")
    @classmethod
    def _one_or_more(cls, lock: Any) -> Any:
        return lock if isinstance(lock, list) else [lock]


@dataclass(frozen=True)
class ProblemSpec:
    """A problem file whose keys are all known and fit together. No data has been read yet."""

    file: str | None
    people: PeopleSpec | None
    teams: TeamsSpec
    named_teams: list[TeamSpec]
    skills: SkillsSpec | None
    network: NetworkSpec | None
    replan: ReplanSpec | None
    objectives: list[ObjectiveSpec]
    rules: list[RuleSpec]


TABLES = ("people", "teams", "team", "skills", "network", "replan", "objective", "rule")


def describe(
    tables: Mapping[str, Any], file: str | None, objective_specs: dict[str, type[ObjectiveSpec]]
) -> ProblemSpec:
    """Check the parsed problem file. `file` is its name in messages.

    `objective_specs` holds the keys of each kind of objective, by the name of the kind.
    """
    for key in tables:
        if key not in TABLES:
            raise InputError(f"unknown table {key!r}. {suggestion(key, TABLES)}", file)

    def single(kind: type[Kind], key: str) -> Kind | None:
        if isinstance(tables.get(key), list):
            raise InputError(f"there is only one; write [{key}].", file, f"[[{key}]]")
        return kind.read(tables[key], file, f"[{key}]") if key in tables else None

    def several(key: str) -> list[tuple[Any, str | None, str]]:
        if not isinstance(entries := tables.get(key, []), list):
            raise InputError(f"must be a list of tables; write [[{key}]].", file, f"[{key}]")
        return [(keys, file, f"[[{key}]] {number}") for number, keys in enumerate(entries, 1)]

    description = ProblemSpec(
        file=file,
        people=single(PeopleSpec, "people"),
        teams=single(TeamsSpec, "teams") or TeamsSpec.read({}, file, "[teams]"),
        named_teams=[TeamSpec.read(*entry) for entry in several("team")],
        skills=single(SkillsSpec, "skills"),
        network=single(NetworkSpec, "network"),
        replan=single(ReplanSpec, "replan"),
        objectives=[_of_kind(objective_specs, *entry) for entry in several("objective")],
        rules=[_of_kind(RULES | ALLOCATION_RULES, *entry) for entry in several("rule")],
    )
    _check_teams(description)
    _check_goals(description)
    return description


def _of_kind(kinds: Mapping[str, type[Kind]], keys: Any, file: str | None, place: str) -> Kind:
    kind = keys.get("kind") if isinstance(keys, Mapping) else None
    if kind is None:
        raise InputError(f"`kind` is missing. It is one of {', '.join(kinds)}.", file, place)
    if str(kind) not in kinds:
        raise InputError(f"unknown kind {kind!r}. {suggestion(str(kind), kinds)}", file, place)
    return kinds[kind].read(keys, file, place)


def _check_teams(description: ProblemSpec) -> None:
    teams = description.teams
    if description.named_teams:
        if odd := sorted(teams.model_fields_set - {"place_everyone", "rounds"}):
            raise teams.error(
                f"beside [[team]] only `place_everyone` and `rounds` apply, not `{odd[0]}`."
            )
        if teams.place_everyone and any(team.multi_role for team in description.named_teams):
            raise teams.error("`place_everyone` cannot be used with a `multi_role` team.")
    elif not teams.given("size", "count", "quotas", "names", "file"):
        raise teams.error(
            "give `size`, `count` or `quotas`, or list the teams in a `file` or with [[team]]."
        )
    elif teams.given("place_everyone") and not teams.place_everyone:
        raise teams.error("these teams hold everyone. To leave people out, use [[team]].")


def _check_goals(description: ProblemSpec) -> None:
    """Check the objectives against the other tables, and add those that they imply."""
    goals, network = description.objectives, description.network
    if description.replan and not any(goal.kind == "moves" for goal in goals):
        goals.append(ObjectiveSpec.read({"kind": "moves"}, description.file, "[replan]"))
    if description.teams.rounds and not any(goal.kind == "rematches" for goal in goals):
        goals.append(RematchesSpec.read({"kind": "rematches"}, description.file, "[teams]"))
    for goal in goals:
        goal.check_limits()
    measures = {goal.measure for goal in goals if isinstance(goal, CommunicationSpec)}
    if network and network.given("tie_decay") and measures and "sum" not in measures:
        raise network.error('`tie_decay` counts only in communication with `measure = "sum"`.')
    if network and description.skills and network.given("skill_decay"):
        raise network.error("`skill_decay` has no effect on the levels of a [skills] file.")
