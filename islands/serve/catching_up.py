"""On opening a run folder, takes in what has happened there without the page."""

from islands.runs.reporting import stored_outcome
from islands.serve.forming import repeating_options, wait_for_kernels
from islands.serve.saving import run_key
from islands.serve.steps import Step, TeamList, lists_of
from islands.serve.workbench import Workbench
from islands.teams.explaining import describe
from problems.assignments.reading import read_assignment
from problems.errors import InputError
from problems.problem import Problem
from problems.tables import Upload
from tracking.records import Staffing
from tracking.tables.teams import teams_table


def catch_up(work: Workbench) -> None:
    """Begin with the folder's own run if the page is new to it, and keep a changed teams.csv."""
    saved = work.saved
    changed = saved.teams_from_elsewhere()
    if not saved.count:
        _take_own_run(work)
    if work.step.formed and changed:
        step = work.next_step()
        try:
            step.teams = _teams_in(changed, work.judge(step.formed).problem)
        except InputError as error:
            advice = "Put that right, or remove the file to go back to the teams as last saved."
            raise InputError(f"{error.cause} {advice}", saved.folder.place("teams.csv")) from None
        if _by_name(step.teams) != _by_name(work.step.teams):
            step.what, step.edited = "Took in the changes that were made to teams.csv.", True
            step.locked_people, step.locked_teams = [], []
            work.commit(step)
    if work.step.teams:
        work.write_teams()  # The last server may have been killed before it could.


def solution_lists(staffing: Staffing, row: int) -> list[TeamList]:
    """The teams of one solution, with those that are empty."""
    rounds = staffing.team_rounds or [0] * len(staffing.team_names)
    known = [key for key in zip(rounds, staffing.team_names, strict=True) if key[1]]
    return lists_of(teams_table(staffing, row), known)


def _take_own_run(work: Workbench) -> None:
    wait_for_kernels()
    outcome = stored_outcome(work.saved.folder)
    assert outcome.staffing
    work.step = Step(
        what="Opened the run.",
        setup=work.step.setup,
        formed=work.step.setup,
        teams=solution_lists(outcome.staffing, outcome.recommended - 1),
        run=run_key(work.saved.path),
        options=repeating_options(outcome.summary),
        solution=outcome.recommended,
        searches=1,
    )
    work.saved.begin(work.material, work.step)


def _teams_in(file: Upload, problem: Problem) -> list[TeamList]:
    given = read_assignment(problem, file)
    staffing = describe(given.problem, given.solution[None]).staffing
    assert staffing
    return solution_lists(staffing, 0)


def _by_name(teams: list[TeamList]) -> dict[tuple[int, str], list[tuple[str, str]]]:
    return {(team.round, team.name): sorted(team.members) for team in teams if team.members}
