"""What the page is told of the work: its state, and the teams in the report's words."""

from typing import Any

from islands.serve.page.setup_view import setup_view
from islands.serve.workbench import Workbench
from tracking.report.data import front_data


def state_view(work: Workbench, with_setup: bool = True) -> dict[str, Any]:
    """All that the page draws, but for the trade-offs."""
    return {
        "revision": work.revision,
        "name": work.material.name,
        "folder": str(work.saved.path),
        "what": work.step.what,
        "effect": work.effect,
        "canUndo": work.saved.count > 1,
        "forming": work.forming and work.forming.progress(),
        "failure": work.failure,
        "teams": teams_view(work),
    } | ({"setup": setup_view(work.read(work.step.setup))} if with_setup else {})


def choices_view(work: Workbench) -> dict[str, Any] | None:
    """The trade-offs that the search found, as the report has them."""
    return front_data(work.outcome) if work.outcome else None


def teams_view(work: Workbench) -> dict[str, Any] | None:
    """The data of the page's second part, or None while there are no teams."""
    step = work.step
    if not step.formed:
        return None
    judge, judged = work.judge(step.formed), work.judged
    problem, staffing = judge.problem, judged.scored.staffing
    assert staffing
    rounds = staffing.team_rounds or [0] * len(staffing.team_names)
    keys = zip(rounds, staffing.team_names, strict=True)
    cards = dict(zip(keys, judged.words["teams"], strict=True))
    placed = {person for team in step.teams for person, _ in team.members}
    in_model = {problem.ids[person] for person in problem.eligible}
    # With most_teams, someone who is in a team may still join another.
    again = bool(judge.wording.context.most_teams.max() > 1)
    return {
        "names": dict(zip(problem.ids, judge.wording.names, strict=True)),
        "teams": [
            {"name": team.name, "round": team.round, "members": team.members}
            | cards.get((team.round, team.name), {"times": "", "short": []})
            for team in step.teams
        ],
        "free": [
            each for each in problem.ids if each in in_model and (again or each not in placed)
        ],
        "again": again,
        "mayBeFree": not problem.model.place_everyone and not problem.rounds,
        "goals": [goal | {"figures": []} for goal in judged.words["goals"]],
        "counting": judged.words["counting"],
        "values": [
            [each.name, judged.words["values"][each.name], each.maximise]
            for each in problem.objectives
        ],
        "broken": [*judged.faults, *judged.broken],
        "remarks": judged.remarks,
        "lockedPeople": step.locked_people,
        "lockedTeams": step.locked_teams,
        "solution": step.solution,
        "edited": step.edited,
        "undecided": step.undecided,
        "outdated": work.read(step.setup).settled != step.formed,
        "choices": step.run if step.options is not None else None,
    }
