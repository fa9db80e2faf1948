"""`islands sweep GRID`: comparing settings over problems and seeds."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from islands.cli import options
from islands.cli.exit_codes import FAILURE, INTERRUPTED
from islands.cli.options import option

if TYPE_CHECKING:
    from islands.sweeps.sweep_run import SweepResult

MOST_ROWS, MOST_NOTES = 24, 8


def sweep(
    grid: Annotated[str, typer.Argument(metavar="GRID", help="A grid file.")],
    # An option takes one value, so the others after --problems arrive as arguments.
    more: Annotated[list[str] | None, typer.Argument(metavar="PATH", hidden=True)] = None,
    problems: Annotated[
        list[str] | None, option("Run on these instead of the grid's problems.", "PATH...")
    ] = None,
    seeds: Annotated[int | None, option("How many seeds, instead of the grid's.", "N")] = None,
    out: Annotated[str | None, option("The sweep's folder, or a URI (sweep-NAME).", "DIR")] = None,
    overwrite: options.Overwrite = False,
    backend: Annotated[str | None, option("Where searches run (ray).", "ray|inline|auto")] = "ray",
    address: options.Address = None,
    patience: options.Patience = None,
    no_mlflow: options.NoMlflow = False,
    experiment: options.Experiment = None,
) -> None:
    """Compare settings over problems and seeds. The same command resumes a stopped sweep."""
    from islands.sweeps import api
    from problems.errors import InputError

    if more and not problems:
        raise InputError(f"Give one grid. If {more[0]} is a problem, put --problems before it.")
    result = api.sweep(
        grid,
        problems=[*problems, *(more or ())] if problems else None,
        seeds=seeds,
        out=out,
        overwrite=overwrite,
        progress=True,
        backend=backend or "ray",
        address=address,
        patience=patience,
        mlflow=not no_mlflow,
        experiment=experiment,
    )
    statuses = set(result.cells["status"])
    if "pending" not in statuses:
        _print_summary(result)
    _print_cell_counts(result)
    _print_links(result)
    if statuses & {"pending", "failed"}:
        raise typer.Exit(INTERRUPTED if "pending" in statuses else FAILURE)


def _print_links(result: "SweepResult") -> None:
    from islands.cli.printing import say
    from tracking.mlflow.links import UiLinks

    for line in UiLinks(result.mlflow_links, result.mlflow_command).lines():
        say(line)


def _print_summary(result: "SweepResult") -> None:
    from islands.cli.printing import print_table, say

    for problem, rows in result.summary.groupby("problem", sort=False):
        say(f"{problem}: {result.verdicts[str(problem)]}")
        say()
        shown = rows.sort_values("rank", kind="stable").head(MOST_ROWS)
        headers = [
            "configuration",
            "verdict",
            f"median {rows['measure'].iloc[0]}",
            "IQR",
            "p",
            "runs",
        ]
        headers += ["front", "seconds"] if shown["seconds"].notna().any() else []
        print_table(
            headers, (_summary_row(row)[: len(headers)] for row in shown.itertuples()), left=2
        )
        if len(rows) > len(shown):
            say(f"... and {len(rows) - len(shown):,} more")
        say()


def _summary_row(row: Any) -> list[Any]:
    runs = f"{row.done:.0f}" + (f" ({row.infeasible:.0f} infeasible)" if row.infeasible > 0 else "")
    iqr, p, seconds = (float(f"{float(value):.3g}") for value in (row.iqr, row.p, row.seconds))
    return [row.configuration, row.verdict, row.median, iqr, p, runs, row.front_size, seconds]


def _print_cell_counts(result: "SweepResult") -> None:
    from islands.cli.printing import say
    from problems.wording import counted
    from tracking.storage.folder import RunFolder

    cells = result.cells
    troubled = cells[cells["status"].isin(["failed", "refused"])]
    troubled = troubled.drop_duplicates(["problem", "configuration", "status"]).sort_values(
        "status", kind="stable"
    )
    for row in troubled.head(MOST_NOTES).itertuples():
        say(f"{str(row.status).capitalize()}: {row.configuration} on {row.problem}: {row.note}")
    counts = cells["status"].value_counts()
    tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    say(f"{counted(len(cells), 'cell')}: {tally}. The results are in {RunFolder(result.folder)}.")
    if "pending" in counts or "failed" in counts:
        say("The same command runs the cells that are not done.")
