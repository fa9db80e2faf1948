"""Carries out what the page asks for. Each action ends in one new step, or changes nothing."""

import threading
import traceback
from typing import Annotated, Literal

from pydantic import Field

from islands.result import Result
from islands.serve.catching_up import solution_lists
from islands.serve.changes.locks import keeps_locks, staying_close, with_locks
from islands.serve.changes.people import AddPerson, DropPerson, keep_team_count
from islands.serve.changes.setup import AnySetupChange, Number, PageRequest, SetupChange, item_at
from islands.serve.changes.teams import MovePerson, SetLock, TeamChange
from islands.serve.forming import Forming, quick_seconds, repeating_options
from islands.serve.plain_messages import plain_error
from islands.serve.steps import Setup, Step, lists_of
from islands.serve.workbench import Workbench
from problems.errors import InputError
from problems.problem import Problem
from problems.spec.input_files import READING

_REPLACED = " They replace your changes by hand, which Undo brings back."


class FormTeams(PageRequest):
    action: Literal["form"]
    thorough: bool = False  # search until nothing improves, however long that takes
    close: bool = False  # stay close to the present teams


class ChooseSolution(PageRequest):
    action: Literal["choose"]
    solution: Number


class UndoOrStop(PageRequest):
    action: Literal["undo", "stop"]


Action = Annotated[
    AnySetupChange
    | AddPerson
    | DropPerson
    | MovePerson
    | SetLock
    | FormTeams
    | ChooseSolution
    | UndoOrStop,
    Field(discriminator="action"),
]


def carry_out(work: Workbench, action: PageRequest) -> None:
    """Do one thing. Raises `InputError` with the reason if it cannot be done."""
    if isinstance(action, FormTeams):
        _start_forming(work, action)
    elif isinstance(action, UndoOrStop) and action.action == "undo":
        work.undo()
    elif isinstance(action, UndoOrStop):
        if work.forming:
            work.forming.stopping.set()
    else:
        work.commit(step_after(work, action))


def step_after(work: Workbench, action: PageRequest) -> Step:
    """The step that a change would make."""
    step = work.next_step()
    if isinstance(action, AddPerson | DropPerson) and step.formed:
        _change_people(work, step, step.formed, action)
    elif isinstance(action, SetupChange):
        step.setup, step.what = _changed(work, step.setup, action)
    elif not step.formed:
        raise InputError("There are no teams yet.")
    elif isinstance(action, TeamChange):
        if isinstance(action, MovePerson):
            _check_known(work.judge(step.formed).problem, action.person, action.other)
        step.what = action.apply(step, work.read(step.formed))
    elif isinstance(action, ChooseSolution):
        _choose(work, step, action.solution)
    return step


def _check_known(problem: Problem, *people: str | None) -> None:
    if not {person for person in people if person is not None} <= set(problem.ids):
        raise InputError("There is no such person.")


def _changed(work: Workbench, setup: Setup, change: SetupChange) -> tuple[Setup, str]:
    """A changed copy of a set-up. One that could be solved is never made one that cannot."""
    before, setup = work.read(setup), setup.model_copy(deep=True)
    what = change.apply(setup, before)
    if isinstance(error := work.read(setup).problem, InputError) and isinstance(
        before.problem, Problem
    ):
        raise error
    return setup, what


def _change_people(
    work: Workbench, step: Step, formed: Setup, change: AddPerson | DropPerson
) -> None:
    """A latecomer or a leaver, in the teams, in what they are scored by, and in the set-up."""
    before, same_teams = work.judge(formed).problem, step.setup.teams == formed.teams
    formed, setup = formed.model_copy(deep=True), step.setup.model_copy(deep=True)
    step.what = change.apply(formed, work.read(step.formed or formed))
    reading = work.read(step.setup)
    gone_already = isinstance(change, DropPerson) and change.person not in reading.by_row.values()
    if not gone_already:
        change.apply(setup, reading)
    keep_team_count(formed, work.readings, len(set(before.team_names)))
    if same_teams and formed.teams:
        setup.tables["teams"] = dict(formed.teams)
    step.formed, step.setup = work.read(formed).settled, setup
    step.options, step.edited = None, True
    judge = work.judge(step.formed)
    present = set(judge.problem.ids)
    for team in step.teams:
        team.members = [member for member in team.members if member[0] in present]
    step.locked_people = [person for person in step.locked_people if person in present]
    for person in present - set(before.ids):
        if isinstance(change, AddPerson) and change.team is not None:
            item_at(step.teams, change.team).members.append((person, ""))
        elif judge.wording.context.seating.place_everyone:
            judge.place(person, step.teams, step.locked_teams)
        if names := [team.name for team in step.teams if person in team.people]:
            where = "a team in each round" if step.teams[0].round else names[0]
            step.what = f"{step.what.removesuffix('.')} to {where}."
        else:
            step.what = f"{step.what.removesuffix('.')}, who is in no team yet."


def _choose(work: Workbench, step: Step, solution: int) -> None:
    outcome = work.outcome
    if step.options is None or not outcome or not outcome.staffing:
        raise InputError("These choices were made for other people. Form teams again.")
    if not 1 <= solution <= len(outcome.front):
        raise InputError("There is no such choice.")
    teams = solution_lists(outcome.staffing, solution - 1)
    if not keeps_locks(teams, step):
        raise InputError("That choice would move someone who is locked. Unlock them first.")
    which = "the recommended teams" if solution == outcome.recommended else "other teams"
    step.what = f"Chose {which}.{_REPLACED * step.edited}"
    step.teams, step.solution, step.edited = teams, solution, False


def _start_forming(work: Workbench, asked: FormTeams) -> None:
    step = work.next_step()
    step.setup = step.setup.model_copy(update={"reading": READING})
    reading = work.read(step.setup)
    if isinstance(base := reading.problem, InputError):
        raise base
    setup, material = with_locks(reading.settled, base, step), work.material
    if asked.close and step.teams:
        material = staying_close(setup, material, step.teams)
    problem = base if setup == reading.settled else setup.problem(material)
    settings = {"seed": step.searches, "weights": setup.weights(problem) or None}
    forming = Forming(problem, None if asked.thorough else quick_seconds(problem), settings)
    step.formed = reading.settled
    step.undecided = len(reading.open_names) + len(reading.summary.doubts)
    work.forming, work.failure = forming, None
    threading.Thread(target=_form, args=[work, forming, step, base], daemon=True).start()


def _form(work: Workbench, forming: Forming, step: Step, base: Problem) -> None:
    """Search, and make the recommended teams the next step. The page is told of any failure."""
    try:
        result = forming.run(place := work.saved.place_for_search())
        with work.lock:
            _take_result(step, result, base)
            step.run = work.saved.keep_search(place)
            work.commit(step)
            work.effect = None
    except (InputError, OSError) as error:
        work.failure = plain_error(error)
    except Exception as error:
        traceback.print_exc()
        work.failure = f"The search failed: {error!r}. Your earlier work is kept."
    finally:
        work.forming = None


def _take_result(step: Step, result: Result, base: Problem) -> None:
    rounds = base.team_rounds or [0] * len(base.team_names)
    teams = lists_of(result.teams, zip(rounds, base.team_names, strict=True))
    if not set(result.teams["team"]) <= set(base.team_names):  # A replan keeps earlier names.
        teams = [team for team in teams if team.members]
    if not keeps_locks(teams, step):
        raise InputError(
            "No teams were found that keep both the locks and the rules, so nothing was changed. "
            "Unlock someone, or remove a rule."
        )
    present = set(base.ids)
    step.what = (
        "Formed the rest again." if step.all_locked() else f"Formed teams.{_REPLACED * step.edited}"
    )
    step.locked_people = [person for person in step.locked_people if person in present]
    step.locked_teams = [name for name in step.locked_teams if name in base.team_names]
    step.teams, step.solution, step.edited = teams, result.recommended, False
    step.options, step.searches = repeating_options(result.summary), step.searches + 1
