"""The commands that work from a run folder: pick, report and sync."""

from typing import Annotated

import typer

from islands.cli import options
from islands.cli.options import option


def pick(
    folder: options.Folder,
    number: Annotated[int | None, typer.Argument(help="A solution's number in front.csv.")] = None,
    solution: Annotated[int | None, option("The same as NUMBER.", "N")] = None,
    weights: options.Weights = None,
    at_least: Annotated[
        list[str] | None, option("Lower bounds on objectives.", "NAME=V,...")
    ] = None,
    at_most: Annotated[
        list[str] | None, option("Upper bounds on objectives.", "NAME=V,...")
    ] = None,
    knee: Annotated[
        bool, option("The solution where the front bends most.", None, "--knee")
    ] = False,
    out: Annotated[
        str | None, option("A .csv or .xlsx file, or its URI (DIR/solution-N.csv).", "FILE")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Take another solution of the front. Choose by number, weights, bounds or the knee."""
    from islands.api import open_run
    from islands.cli.printing import print_choice, say
    from problems.errors import InputError
    from tracking.outputs import front_csv, write_teams
    from tracking.storage.folder import RunFolder
    from tracking.storage.locations import shown
    from tracking.tables.spreadsheets import to_csv
    from tracking.tables.words import word_sheets

    if out:
        _check_target(out, overwrite)
    if number is not None and solution not in (None, number):
        raise InputError("Give one solution's number, not two.")
    run_folder, result = RunFolder(folder), open_run(folder)
    choice = result.pick(
        solution if number is None else number,
        weights=options.named_numbers(weights, "--weights"),
        at_least=options.named_numbers(at_least, "--at-least"),
        at_most=options.named_numbers(at_most, "--at-most"),
        knee=knee,
    )
    notes, explanation = [], result.explain(choice.solution)
    if out:
        notes, out = write_teams(choice.teams, out, word_sheets(explanation)), shown(out)
    else:
        name, content = f"solution-{choice.solution}.csv", to_csv(choice.teams)
        out = run_folder.place(name)
        if not overwrite and run_folder.exists(name) and run_folder.read(name) != content:
            raise InputError(
                "this file exists with other teams. Give --overwrite to replace it.", out
            )
        run_folder.write(name, content)
    if not run_folder.exists("front.csv") or run_folder.read("front.csv") != front_csv(
        result.front
    ):
        notes.append("this is from the run's last checkpoint, which front.csv does not match.")
    for note in notes:
        say(f"Note: {note}")
    say(f"Solution {choice.solution}.")
    print_choice(choice, explanation)
    say()
    say(f"Written to {out}.")


def _check_target(out: str, overwrite: bool) -> None:
    from problems.errors import InputError
    from tracking.outputs import TEAMS_SUFFIXES
    from tracking.storage.folder import RunFolder
    from tracking.storage.locations import shown

    folder, name = RunFolder.holding(out)
    if not name.lower().endswith(TEAMS_SUFFIXES):
        raise InputError("the name must end in .csv or .xlsx.", shown(out))
    if not overwrite and folder.exists(name):
        raise InputError("this file exists. Give --overwrite to replace it.", shown(out))


def report(folder: options.Folder) -> None:
    """Write a run's report.html again."""
    from islands.runs.reporting import rewrite_report
    from tracking.storage.folder import RunFolder

    print(f"Written to {rewrite_report(RunFolder(folder))}.")


def sync(folder: options.Folder, experiment: options.Experiment = None) -> None:
    """Send MLflow the parts of a run that it has not received."""
    from islands.runs.reporting import sync_to_mlflow
    from tracking.storage.folder import RunFolder

    print(f"MLflow has the whole run, as {sync_to_mlflow(RunFolder(folder), experiment)}.")
