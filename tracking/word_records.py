"""A solution in plain words, as the records that the report, the workbook and the terminal show."""

from collections.abc import Sequence
from typing import Any, Protocol, TypedDict


class GoalWords(TypedDict):
    """One sentence on how far a goal is met."""

    objective: str  # the name of the objective that the goal adds to
    sentence: str  # "27 of 30 people are with someone they named."
    random: str  # the same figure for random teams, such as "12 of 30"; "" if there is none
    figures: Sequence[Any]  # what the sentence counts, from which trades are worded


class TeamWords(TypedDict):
    """What a team's card says beside its members. It names nobody for their answers."""

    times: str  # when all members can meet; "" if there is no such time, or nobody was asked
    short: list[str]  # a sentence for each rule that it breaks, and each goal that it misses


class SolutionWords(TypedDict):
    """All that is said of one solution. It can be written as JSON."""

    goals: list[GoalWords]
    counting: str  # how people are counted if they are in several teams, or ""
    teams: list[TeamWords]  # in the order of `Staffing.team_names`
    values: dict[str, float]  # by objective
    broken: list[str]  # the labels of the rules that it breaks


class Trade(TypedDict):
    """How one solution differs from another, in phrases such as "2 more teams that can meet"."""

    gains: list[str]
    costs: list[str]


class ExplainedTeam(TeamWords):
    """A team with its members, for reading."""

    round: int | None
    team: str
    members: list[str]  # their names, each with any role


class Explanation(Trade):
    """One solution for reading, as `Result.explain` gives it."""

    goals: list[dict[str, str]]  # `GoalWords` without their figures
    counting: str
    broken: list[str]
    teams: list[ExplainedTeam]


class FrontWords(Protocol):
    """Words the solutions of a front on request, as a front may hold thousands."""

    @property
    def names(self) -> Sequence[str]:
        """What each person is called, in the order of `Staffing.ids`."""

    def of(self, row: int) -> SolutionWords:
        """The words for the solution in this row of the front."""

    def trade(self, before: SolutionWords, after: SolutionWords) -> Trade:
        """What `after` gains and costs against `before`."""
