"""Says in people and teams how good a solution is, for the report, the terminal and the workbook.

`Wording(problem)` reads the answers and draws the random teams once. It then words any assignment
of that problem's people, whether or not it keeps the sizes and rules. `kinds/` holds the sentences.
"""

from functools import cached_property
from pathlib import Path

import pandas as pd

from islands.engine.adapter import Solutions
from islands.teams.explaining import describe
from islands.words.goals import Goal, Teller, goals_of
from islands.words.kinds import teller_for
from islands.words.memberships import Memberships
from islands.words.names import display_names
from islands.words.phrases import amount, quoted
from islands.words.random_teams import random_staffing
from problems.assignments.reading import read_assignment
from problems.context import ProblemContext
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.problem import Problem
from problems.spec.input_files import Sources
from problems.tables import Upload
from tracking.records import Staffing
from tracking.word_records import GoalWords, SolutionWords, TeamWords, Trade

# A card never shows this rule: in a small team, it would tell who avoids whom.
AVOIDANCE = "nobody is with someone they would rather avoid"


class Wording:
    """The words for any assignment of one problem's people."""

    def __init__(self, problem: Problem, context: ProblemContext | None = None) -> None:
        """Whoever has the problem's `context` may give it, which saves reading the input again."""
        self.problem = problem
        self.context = context or ProblemContext(
            Sources.from_stored(problem.inputs.files), OBJECTIVE_SPECS
        )
        self._numbers = {name: number for number, name in enumerate(self.context.seating.names)}

    @cached_property
    def names(self) -> list[str]:
        """What each person is called, in the order of `problem.ids`."""
        return display_names(self.problem, self.context.roster)

    def scored(self, teams: pd.DataFrame | Path | str | Upload) -> Solutions:
        """A table of `team` and `person`, as `score` takes, in the form that `of` takes."""
        assignment = read_assignment(self.problem, teams)
        return describe(assignment.problem, assignment.solution[None])

    def of(self, solutions: Solutions, row: int = 0) -> SolutionWords:
        """The words for one of the solutions that `describe` or `scored` gave."""
        assert solutions.staffing
        words = self.without_goals(solutions, row)
        teams, cards = Memberships(solutions.staffing, row, self._numbers), words["teams"]
        for goal, tell, random in self._tellers:
            verdict = tell(teams)
            for team, times in verdict.times.items():
                cards[team]["times"] += f"; {times}" if cards[team]["times"] else times
            for team, sentence in verdict.short.items():
                if sentence not in cards[team]["short"]:
                    cards[team]["short"].append(sentence)
            words["goals"] += [
                GoalWords(
                    objective=goal.objective.name,
                    sentence=statement.sentence,
                    random=random[number] if random else "",
                    figures=statement.figures,
                )
                for number, statement in enumerate(verdict.statements)
            ]
        words["counting"] = self._counting if words["goals"] else ""
        return words

    def without_goals(self, solutions: Solutions, row: int) -> SolutionWords:
        """A solution's values and the rules that it breaks, with no sentence on any goal."""
        staffing = solutions.staffing
        assert staffing
        cards: list[TeamWords] = [{"times": "", "short": []} for _ in staffing.team_names]
        broken = staffing.at_fault[row] if staffing.at_fault else {}
        for label, at_fault in broken.items():
            for team in at_fault if label != AVOIDANCE else ():
                cards[team]["short"].append(f"Breaks the rule: {label}.")
        names = (objective.name for objective in self.problem.objectives)
        values = dict(zip(names, solutions.values[row].tolist(), strict=False))
        return SolutionWords(goals=[], counting="", teams=cards, values=values, broken=[*broken])

    def trade(self, before: SolutionWords, after: SolutionWords) -> Trade:
        """What `after` gains and costs against `before`. Both must be words that `of` gave."""
        was, still = dict.fromkeys(before["broken"]), dict.fromkeys(after["broken"])
        gains = [f"keeps the rule: {rule}" for rule in was if rule not in still]
        costs = [f"breaks the rule: {rule}" for rule in still if rule not in was]
        explained = set()
        for then, now in zip(before["goals"], after["goals"], strict=False):
            for old, new in zip(then["figures"], now["figures"], strict=True):
                if change := new.against(old.value):
                    better = (new.value > old.value) == new.more_is_better
                    (gains if better else costs).append(change)
                    explained.add((now["objective"], better))
                    break
        for objective in self.problem.objectives:
            old, new = (words["values"][objective.name] for words in (before, after))
            better = (new > old) == objective.maximise
            if amount(old, 6) != amount(new, 6) and (objective.name, better) not in explained:
                verdict = f"{'better' if better else 'worse'} {quoted(objective.name)} overall"
                (gains if better else costs).append(verdict)
        return Trade(gains=list(dict.fromkeys(gains)), costs=list(dict.fromkeys(costs)))

    @cached_property
    def _tellers(self) -> list[tuple[Goal, Teller, list[str]]]:
        """Each goal with its wording, and for each of its statements the figure of random teams."""
        drawn = random_staffing(self.problem) if self.problem.objectives else None
        random = _all_memberships(drawn, self._numbers) if drawn else []
        goals = goals_of(self.problem, self.context, random)
        tellers = ((goal, teller_for(goal)) for goal in goals)
        return [(goal, tell, _median_briefs(tell, random)) for goal, tell in tellers]

    @cached_property
    def _counting(self) -> str:
        if (rounds := self.context.rounds) > 1:
            return f"People and teams are counted anew in each of the {rounds:,} rounds."
        return "People are counted once for each of their teams." * self.context.has_copies


def _all_memberships(staffing: Staffing, numbers: dict[str, int]) -> list[Memberships]:
    return [Memberships(staffing, row, numbers) for row in range(len(staffing.holders))]


def _median_briefs(tell: Teller, random: list[Memberships]) -> list[str]:
    """For each statement, what it says of the draw that is in the middle."""
    by_statement = zip(*(tell(teams).statements for teams in random), strict=True)
    ordered = (sorted(draws, key=lambda each: each.level) for draws in by_statement)
    return [draws[len(draws) // 2].brief for draws in ordered]
