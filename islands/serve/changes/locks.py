"""Turns locks, and the wish to stay close to the present teams, into a problem that says so."""

from islands.serve.changes.setup import is_sized
from islands.serve.steps import GoalChoice, Material, Setup, Step, TeamList, table_of
from problems.errors import InputError
from problems.problem import Problem
from problems.tables import Upload
from problems.wording import listed
from tracking.tables.spreadsheets import to_csv

EARLIER = "earlier-teams.csv"


def with_locks(setup: Setup, problem: Problem, step: Step) -> Setup:
    """The set-up of `problem`, with rules that keep those who are locked in their teams.

    A locked team takes in nobody else.
    """
    setup, present = setup.model_copy(deep=True), set(problem.ids)
    locked = step.all_locked() & present
    kept = {team.name: [each for each in team.people if each in locked] for team in step.teams}
    kept = {name: people for name, people in kept.items() if people}
    if not kept and not step.locked_teams:
        return setup
    if problem.rounds:
        raise InputError("Locks cannot be used with rounds. Unlock everyone first.")
    if gone := [name for name in kept if name not in problem.team_names]:
        raise InputError(f"There are now fewer teams. Unlock {listed(gone)} and those in it.")
    if not present - locked:
        raise InputError("Everyone is locked, so there is nothing left to form.")
    rules = [{"kind": "fixed", "people": people, "team": name} for name, people in kept.items()]
    closed = {name: kept.get(name, []) for name in step.locked_teams if name in problem.team_names}
    if closed and is_sized(setup) and set(setup.teams) <= {"size", "spare", "count"}:
        _name_sizes(setup, problem, {name: len(people) for name, people in closed.items()})
    else:
        free = [person for person in problem.ids if person not in locked]
        seats = problem.model.first_seat
        for name, people in closed.items():
            team = problem.team_names.index(name)
            if len(people) < seats[team + 1] - seats[team]:
                rules.append({"kind": "barred", "people": free, "team": name})
    setup.tables["rule"] = [*setup.rules, *rules]
    return setup


def _name_sizes(setup: Setup, problem: Problem, sizes: dict[str, int]) -> None:
    """Give the locked teams the sizes that they have, and share the rest among the others."""
    rest = len(problem.ids) - sum(sizes.values())
    others = [name for name in problem.team_names if name not in sizes][:rest]
    if not others:
        raise InputError("Every team is locked, so the others have nowhere to go.")
    even = {"min_size": rest // len(others), "max_size": -(-rest // len(others))}
    keys = dict.fromkeys(others, even) | {name: {"size": n} for name, n in sizes.items() if n}
    setup.tables["teams"] = {"place_everyone": True}
    setup.tables["team"] = [
        {"name": name, **keys[name]} for name in problem.team_names if name in keys
    ]


def staying_close(setup: Setup, material: Material, teams: list[TeamList]) -> Material:
    """Add to `setup` the goal of moving few people from these teams. Gives the files it needs."""
    setup.tables["replan"] = setup.tables.get("replan", {}) | {"file": EARLIER}
    if not any(goal.on and goal.keys["kind"] == "moves" for goal in setup.goals):
        setup.goals.append(GoalChoice(keys={"kind": "moves"}, importance="high"))
    earlier = Upload(EARLIER, to_csv(table_of(teams)))
    return material._replace(uploads={**material.uploads, EARLIER: earlier})


def keeps_locks(teams: list[TeamList], step: Step) -> bool:
    """Whether new teams have everyone who is locked, and still there, where the step has them."""
    now = {team.name: set(team.people) for team in teams}
    locked = step.all_locked() & set().union(*now.values())
    return all(locked.intersection(team.people) <= now.get(team.name, set()) for team in step.teams)
