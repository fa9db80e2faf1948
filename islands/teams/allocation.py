"""What a solution means as an allocation: which choice people got, and which teams did not run."""

import numpy as np

from problems.jit.arrays import Ints, Longs
from problems.model import NOBODY, PLACES, Model, Term
from problems.model.terms.running import least_running
from problems.objectives.preferences import UNLISTED
from problems.problem import Problem, team_label
from problems.wording import between, counted, listed

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
MOST_NAMED = 200  # teams in one remark


def _choices_term(model: Model) -> Term | None:
    return next((term for term in model.terms if term.kind == PLACES and len(term.rows)), None)


def allocation_facts(problem: Problem) -> list[str]:
    """For `check`: how many teams may stay empty, and which are put first by too many."""
    model, facts = problem.model, []
    teams = len(model.min_size) // model.rounds
    seats, least = np.diff(model.first_seat)[:teams], least_running(model)[:teams]
    if (optional := model.min_size[:teams] == 0).any():
        sizes = between(least[optional].min(), seats[optional].max())
        facts.append(f"{counted(optional.sum(), 'team')} may stay empty, or else have {sizes}.")
    if (term := _choices_term(model)) is not None:
        first = (term.rows == 0) & (term.items < teams)
        owners = np.repeat(np.arange(model.people), np.diff(term.starts))[first]
        # Someone who put several first, such as the copies of a project, is shared among them.
        asked = np.bincount(term.items[first], 1 / np.bincount(owners)[owners], teams).round()
        if over := [
            f"{problem.team_names[team]} ({asked[team]:g} for {counted(seats[team], 'seat')})"
            for team in np.argsort(seats - asked, kind="stable")[: (asked > seats).sum()]
        ]:
            facts.append(f"Put first by more people than they take: {listed(over)}.")
    return facts


def choices_met(model: Model, solution: Ints) -> tuple[int, ...]:
    """How many got their first choice, their second and so on, and last how many got none.

    It counts those who are placed and chose something. It is empty without the objective `choices`.
    """
    if (term := _choices_term(model)) is None:
        return ()
    team_of = np.full(model.people + 1, -1)
    team_of[solution] = model.seat_team
    owners = np.repeat(np.arange(model.people), np.diff(term.starts))
    chosen = term.rows != UNLISTED
    met = np.bincount(term.rows[chosen & (team_of[owners] == term.items)])
    choosers = int((team_of[np.unique(owners[chosen])] >= 0).sum())
    return (*met.tolist(), choosers - int(met.sum()))


def not_run(model: Model, solution: Ints) -> Longs:
    """The teams that have no members, and need none."""
    sizes = np.bincount(model.seat_team, solution != NOBODY)
    return np.flatnonzero((sizes == 0) & (model.min_size == 0))


def allocation_remarks(problem: Problem, solution: Ints) -> list[str]:
    """A sentence on the choices that people got, and one on the teams that did not run."""
    remarks = []
    if any(counts := choices_met(problem.model, solution)):
        *met, unmet = counts
        parts = [f"{count:,} got {_choice(rank)}" for rank, count in enumerate(met) if count]
        parts += [f"{unmet:,} got a team that they did not choose"] * bool(unmet)
        remarks.append(f"Choices: {listed(parts, len(parts))}.")
    idle = () if problem.model.min_size.all() else not_run(problem.model, solution)
    if names := [team_label(problem, team) for team in idle]:
        remarks.append(f"{counted(len(names), 'team')} did not run: {listed(names, MOST_NAMED)}.")
    return remarks


def _choice(rank: int) -> str:
    return f"their {ORDINALS[rank]} choice" if rank < len(ORDINALS) else f"choice {rank + 1}"
