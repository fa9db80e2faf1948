"""The command that writes a run's teams for handing out."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from islands.cli import options
from islands.cli.options import option

if TYPE_CHECKING:
    from islands.engine.adapter import Solutions
    from islands.words import Wording
    from problems.tables import Upload


def export(
    folder: options.Folder,
    kind: Annotated[str, option("names, canvas, moodle or moodle-groups.", "KIND", "--as")],
    solution: Annotated[int | None, option("This solution, not the recommended one.", "N")] = None,
    teams: Annotated[str | None, option("These teams: a table of team and person.", "FILE")] = None,
    only_round: Annotated[int | None, option("Only this round.", "N", "--round")] = None,
    course: Annotated[str, option("The course's short name in Moodle.", "NAME")] = "",
    accounts: Annotated[
        str | None, option("The course's people with their ids, as exported.", "FILE")
    ] = None,
    column: Annotated[
        list[str] | None, option("The column that holds a field of the import.", "FIELD=HEADER")
    ] = None,
    out: Annotated[str | None, option("The file or URI (DIR/teams-KIND.*).", "FILE")] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write a page of names, or a file for Canvas or Moodle."""
    from islands.cli.printing import say
    from islands.handouts import check_kind, hand_out
    from islands.handouts.lineup import HandoutOptions
    from problems.errors import InputError
    from tracking.storage.folder import RunFolder

    check_kind(kind)
    if teams and solution is not None:
        raise typer.BadParameter("give --solution or --teams, not both.")
    listed = _file(accounts) if accounts else None
    asked = HandoutOptions(only_round, course.strip(), _columns(column or []), listed)
    handout = hand_out(kind, *_chosen(folder, solution, teams), asked)
    target, name = RunFolder.holding(out) if out else (RunFolder(folder), handout.name)
    if not name or (out and Path(out).is_dir()):
        raise InputError("--out takes the name of a file, not of a folder.", out)
    if not overwrite and target.exists(name) and target.read(name) != handout.content:
        raise InputError("this file exists. Give --overwrite to replace it.", target.place(name))
    target.write(name, handout.content)
    say(f"Written to {target.place(name)}.")
    for note in handout.notes:
        say(note)


def _chosen(
    folder: str, solution: int | None, teams: str | None
) -> tuple["Wording", "Solutions", int]:
    """The run's wording, and the teams to hand out as a row of some solutions."""
    from islands.result import Result
    from islands.runs.reporting import stored_outcome
    from islands.serve.saving import edited_teams
    from islands.words import Wording
    from islands.words.front import WordedFront
    from problems.errors import InputError
    from tracking.storage.folder import RunFolder
    from tracking.storage.locations import local_path

    path = local_path(folder)
    if path and solution is None and (edited := edited_teams(path.expanduser())):
        wording = Wording(edited.problem)
        return wording, wording.scored(_file(teams) if teams else edited.teams), 0
    outcome = stored_outcome(RunFolder(folder))
    if not isinstance(front := outcome.words, WordedFront):
        raise InputError("This run has no teams to hand out. `islands pick` gives its variables.")
    if teams:
        return front.wording, front.wording.scored(_file(teams)), 0
    chosen = Result(outcome, folder).pick(outcome.recommended if solution is None else solution)
    return front.wording, front.solutions, chosen.solution - 1


def _file(place: str) -> "Upload":
    from islands.scoring import download
    from problems.tables import upload
    from tracking.storage.locations import local_path

    return upload(path) if (path := local_path(place)) else download(place)


def _columns(texts: list[str]) -> dict[str, str]:
    columns = {}
    for text in texts:
        field, _, header = map(str.strip, text.partition("="))
        if not (field and header):
            raise typer.BadParameter(f"--column takes FIELD=HEADER, not {text!r}.")
        columns[field] = header
    return columns
