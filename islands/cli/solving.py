"""The commands solve and resume, and compile, which prepares for them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from islands.cli import options
from islands.cli.exit_codes import INTERRUPTED, NOTHING_FEASIBLE
from islands.cli.options import option

if TYPE_CHECKING:
    from islands.result import Result

TABLE_FLAGS = (
    *("id", "sheet", "header", "repeats", "size", "spare", "count", "within", "rounds"),
    *("mix", "alike", "distinct", "narrow", "balance", "likes", "dislikes"),
)


def solve(
    problem: Annotated[
        str,
        typer.Argument(
            metavar="PROBLEM",
            help="A problem file, a table of people, a pymoo problem's name, or module:attribute.",
        ),
    ],
    out: Annotated[str | None, option("The run folder or URI (run, run-2, ...).", "DIR")] = None,
    overwrite: options.Overwrite = False,
    start: Annotated[str | None, option("Begin from these teams, or a run's.", "TEAMS")] = None,
    size: options.Size = None,
    spare: options.Spare = None,
    count: Annotated[int | None, option("For a table: how many teams.", "N")] = None,
    rounds: options.Rounds = None,
    within: Annotated[str | None, option("Form teams within each section.", "COLUMN")] = None,
    mix: Annotated[list[str] | None, option("Spread its values evenly.", "COLUMN")] = None,
    alike: Annotated[list[str] | None, option("Group people who share it.", "COLUMN")] = None,
    distinct: Annotated[list[str] | None, option("Separate people who share it.", "COLUMN")] = None,
    narrow: Annotated[list[str] | None, option("Keep its range in a team small.", "COLUMN")] = None,
    balance: Annotated[list[str] | None, option("Even out the teams' means.", "COLUMN")] = None,
    likes: Annotated[str | None, option("Whom each would like to be with.", "COLUMN")] = None,
    dislikes: Annotated[str | None, option("Whom each would rather avoid.", "COLUMN")] = None,
    id: options.Id = None,
    sheet: options.Sheet = None,
    header: options.Header = None,
    repeats: options.Repeats = None,
    time: options.Time = None,
    epochs: options.Epochs = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    seed: Annotated[int, option("The seed of all random numbers (0).", "N")] = 0,
    algorithm: Annotated[
        str | None, option("nsga2, moca, ga, aco or a mix; exhaustive, graph or exact.", "A[,B...]")
    ] = None,
    objectives: Annotated[
        str | None, option("Search on these objectives only.", "NAME[,NAME...]")
    ] = None,
    compromise: Annotated[
        bool, option("Find the one best compromise.", None, "--compromise")
    ] = False,
    weights: options.Weights = None,
    no_local_search: Annotated[
        bool, option("Run the algorithm as in its paper.", None, "--no-local-search")
    ] = False,
    front_size: Annotated[int, option("The most solutions to keep (1000).", "N")] = 1000,
    population: Annotated[int | None, option("Individuals on each island.", "N")] = None,
    crossover: Annotated[float | None, option("The chance of crossover.", "P")] = None,
    mutation: Annotated[float | None, option("The chance of mutation.", "P")] = None,
    islands: Annotated[int | None, option("How many islands (by budget and cores).", "N")] = None,
    topology: Annotated[str | None, option("ring, full, torus, random or none.", "T")] = None,
    migration: Annotated[
        str, option("async never waits for a slow island, so results vary.", "sync|async")
    ] = "sync",
    migration_interval: Annotated[int | None, option("Generations in an epoch.", "N")] = None,
    migrants: Annotated[int | None, option("Solutions an island sends each epoch.", "N")] = None,
    selection: Annotated[str, option("Which migrants are sent (best).", "best|random")] = "best",
    replacement: Annotated[str, option("Whom migrants replace (worst).", "worst|random")] = "worst",
    backend: options.Backend = "auto",
    address: options.Address = None,
    patience: options.Patience = None,
    no_mlflow: options.NoMlflow = False,
    experiment: options.Experiment = None,
    log_teams: Annotated[
        bool, option("Send teams, with names, to MLflow.", None, "--log-teams")
    ] = False,
) -> None:
    """Form teams. With no budget, the search ends at a proof or when it stops improving."""
    given = dict(locals())
    if not no_mlflow:  # MLflow's process is slow to start, so it starts before our own imports.
        from islands.mlflow_client.log import get_ready

        get_ready()
    from islands import api
    from islands.cli.problem_argument import problem_from
    from islands.engine.settings import Settings

    given |= {
        "local_search": not no_local_search,
        "mlflow": not no_mlflow,
        "weights": options.named_numbers(weights, "--weights"),
    }
    to_solve = problem_from(problem, {name: given[name] for name in TABLE_FLAGS})
    settings = {name: given[name] for name in Settings.model_fields}
    with _run_folder(out, overwrite) as folder:
        result = api.solve(
            to_solve, out=folder, overwrite=overwrite, progress=True, start=start, **settings
        )
    _print_and_exit(result)


def resume(
    folder: options.Folder,
    time: options.Time = None,
    epochs: options.Epochs = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    backend: options.Backend = None,
    address: options.Address = None,
    patience: options.Patience = None,
    no_mlflow: options.NoMlflow = False,
    experiment: options.Experiment = None,
) -> None:
    """Continue a run. A budget given here counts from where the run stands."""
    from islands import api

    _print_and_exit(
        api.resume(
            folder,
            progress=True,
            time=time,
            epochs=epochs,
            generations=generations,
            evaluations=evaluations,
            backend=backend,
            address=address,
            patience=patience,
            mlflow=False if no_mlflow else None,
            experiment=experiment,
        )
    )


def compile_ahead() -> None:
    """Compile the search now, instead of in the first run."""
    from islands.compiling import compile_kernels
    from problems import network

    compile_kernels(lambda sentence: print(sentence, file=sys.stderr))
    network.compile_kernels()
    print("The search is compiled.")


@contextmanager
def _run_folder(out: str | None, overwrite: bool) -> Iterator[str]:
    """The folder asked for, or else the first of run, run-2, ... that no other run has taken."""
    if out or overwrite:
        yield out or "run"
        return
    from tracking.storage.folder import RunFolder

    folder = RunFolder.first_unused("run").location
    try:
        yield folder
    finally:
        with suppress(OSError):  # It is removed only if it is empty, as after bad input.
            Path(folder).rmdir()


def _print_and_exit(result: "Result") -> None:
    from islands.cli.printing import print_result

    print_result(result)
    if result.summary["stop_reason"] == "interrupted":
        raise typer.Exit(INTERRUPTED)
    if not result.feasible:
        raise typer.Exit(NOTHING_FEASIBLE)
