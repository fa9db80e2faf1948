"""The state of the work on the page. Each change makes a new `Step`, so undoing is going back."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

import pandas as pd
from pydantic import BaseModel, Field

from problems.context import ProblemContext
from problems.loading import checked_problem
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.problem import Problem
from problems.spec.input_files import READING, Sources
from problems.tables import Upload

Importance = Literal["low", "normal", "high"]
FACTORS: dict[Importance, float] = {"low": 0.25, "normal": 1.0, "high": 4.0}


class Material(NamedTuple):
    """The files that the work began with, by the names that its descriptions use."""

    name: str
    uploads: Mapping[str, Upload]
    origin: str  # a hash of what the command line named, or "" for an upload


class GoalChoice(BaseModel):
    """An `[[objective]]`, and how much it is to count."""

    keys: dict[str, Any]
    on: bool = True
    importance: Importance = "normal"

    @property
    def name(self) -> str:
        """The objective that it adds to."""
        return str(self.keys.get("name") or self.keys["kind"]).strip()


class Setup(BaseModel):
    """A problem's description, in the form in which the page's controls change it."""

    tables: dict[str, Any]  # all those of a problem file but `objective`
    goals: list[GoalChoice]
    proposed: bool = False  # whether it was proposed for a table, not written by the user
    reading: int = READING  # a stored run is read by the rules of the release that made it

    @classmethod
    def of(cls, sources: Sources) -> Self:
        """The set-up of a problem file or of a stored run."""
        tables = dict(sources.description)
        goals = [GoalChoice(keys=keys) for keys in tables.pop("objective", [])]
        return cls(tables=tables, goals=goals, reading=sources.reading)

    @property
    def people(self) -> dict[str, Any]:
        """The keys of `[people]`. Empty, and not kept, if there is no such table."""
        return self.tables.get("people", {})

    @property
    def teams(self) -> dict[str, Any]:
        """The keys of `[teams]`. Empty, and not kept, if there is no such table."""
        return self.tables.get("teams", {})

    @property
    def rules(self) -> list[dict[str, Any]]:
        """Each `[[rule]]`."""
        return self.tables.get("rule", [])

    def description(self) -> dict[str, Any]:
        """The tables of the problem file. Importance weighs a goal against those of its name."""
        goals = [goal for goal in self.goals if goal.on]
        sharing = Counter(goal.name for goal in goals)
        limited = {goal.name for goal in goals if _is_limited(goal.keys)}
        objectives = [
            goal.keys | {"weight": goal.keys.get("weight", 1) * FACTORS[goal.importance]}
            if goal.importance != "normal" and sharing[goal.name] > 1 and goal.name not in limited
            else goal.keys
            for goal in goals
        ]
        tables = {key: keys for key, keys in self.tables.items() if key != "rule"}
        tables |= {"objective": objectives, "rule": self.rules}
        return {key: keys for key, keys in tables.items() if keys}

    def weights(self, problem: Problem) -> dict[str, float]:
        """What each objective counts in the recommendation, where that is not 1."""
        weights = {}
        for number, objective in enumerate(problem.objectives):
            factors = [
                FACTORS[goal.importance]
                for goal in self.goals
                if goal.on and goal.name in (objective.name, objective.name.partition(".")[0])
            ]
            if number not in problem.settled and max(factors, default=1) != 1:
                weights[objective.name] = max(factors)
        return weights

    def sources(self, material: Material) -> Sources:
        """The description with its files. Whatever it names, nothing else can be read.

        Only a problem that the command line named may hold code. An upload's set-up is `proposed`.
        """
        sources = Sources.from_uploads(
            self.description(), material.uploads, material.name, allow_code=not self.proposed
        )
        sources.reading = self.reading
        return sources

    def context(self, material: Material) -> ProblemContext:
        """The people and the teams' seats, as read. Raises `InputError` if they do not fit."""
        return ProblemContext(self.sources(material), OBJECTIVE_SPECS)

    def problem(self, material: Material) -> Problem:
        """The checked problem. Raises `InputError` if there is none."""
        return checked_problem(self.context(material))


def _is_limited(keys: Mapping[str, Any]) -> bool:
    return "at_most" in keys or ("at_least" in keys and keys["kind"] != "overlap")


class TeamList(BaseModel):
    """Who is in one team."""

    name: str
    round: int = 0  # from 1; 0 if the problem has no rounds
    members: list[tuple[str, str]] = []  # id and role; someone with two roles stands twice

    @property
    def people(self) -> list[str]:
        """The members' ids, each once."""
        return list(dict.fromkeys(person for person, _ in self.members))


class Step(BaseModel):
    """All that the page shows, after one change."""

    format: int = 1
    what: str  # the change, as a sentence
    setup: Setup
    formed: Setup | None = None  # what the teams are scored by; `setup` may have changed since
    undecided: int = 0  # the questions that were still open when the teams were formed
    teams: list[TeamList] = []
    locked_people: list[str] = []
    locked_teams: list[str] = []
    run: Annotated[str, Field(pattern=r"^\w+$")] | None = None  # the key of the teams' run
    options: list[str] | None = None  # the flags that repeat it; None once people come or go
    solution: int | None = None  # the solution of its front that they started from
    edited: bool = False
    searches: int = 0

    def all_locked(self) -> set[str]:
        """Everyone who is locked, alone or with their team."""
        teams = (team for team in self.teams if team.name in self.locked_teams)
        return {*self.locked_people, *(person for team in teams for person in team.people)}


def lists_of(table: pd.DataFrame, known: Iterable[tuple[int, str]]) -> list[TeamList]:
    """The teams of a table like teams.csv. Those `known` by round and name stay, even if empty."""
    teams = {key: TeamList(round=key[0], name=key[1]) for key in known}
    rounds = table["round"].tolist() if table.columns[0] == "round" else [0] * len(table)
    seats = table[["team", "person", "role"]].to_numpy().tolist()
    for number, (name, person, role) in zip(rounds, seats, strict=True):
        if (number, name) not in teams:
            teams[number, name] = TeamList(round=number, name=name)
        teams[number, name].members.append((person, role))
    return list(teams.values())


def table_of(teams: list[TeamList]) -> pd.DataFrame:
    """The teams as a table that `score` takes."""
    seats = [(team.round, team.name, *member) for team in teams for member in team.members]
    table = pd.DataFrame(seats, columns=["round", "team", "person", "role"], dtype="str")
    return table if teams[0].round else table.drop(columns="round")
