"""Options that several commands share."""

from typing import Annotated, Any

import typer


def option(help: str, metavar: str | None = None, *names: str) -> Any:
    """An option that does not show a default: the help says what happens without it."""
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


Folder = Annotated[str, typer.Argument(metavar="DIR", help="A run folder, or its URI.")]
Time = Annotated[float | None, option("Seconds of search, after start-up.", "SECONDS")]
Epochs = Annotated[int | None, option("Epochs of search. The same seed repeats exactly.", "N")]
Generations = Annotated[int | None, option("Generations of search on each island.", "N")]
Evaluations = Annotated[int | None, option("Evaluations and scored moves, over all islands.", "N")]
Weights = Annotated[
    list[str] | None, option("How much objectives count (1 if not named).", "NAME=W,...")
]
Backend = Annotated[
    str | None,
    option(
        "Where islands run. auto, the default, moves to Ray if the run is long.", "auto|ray|inline"
    ),
]
Address = Annotated[
    str | None, option("The Ray cluster to join (RAY_ADDRESS).", "ADDRESS", "--address")
]
Patience = Annotated[float | None, option("Treat a worker as hung after this long.", "SECONDS")]
NoMlflow = Annotated[bool, option("Log nothing to MLflow.", None, "--no-mlflow")]
Experiment = Annotated[str | None, option("The MLflow experiment to log to.", "NAME")]
Overwrite = Annotated[bool, option("Replace existing output.", None, "--overwrite")]
Size = Annotated[int | None, option("For a table: people in a team.", "N")]
Rounds = Annotated[int | None, option("For a table: form new teams N times.", "N")]
Spare = Annotated[
    str | None,
    option("Those left over make smaller teams (split), or join full ones.", "split|join|alone"),
]
Id = Annotated[
    list[str] | None, option("What identifies people. Repeat it for name and surname.", "COLUMN")
]
Repeats = Annotated[
    str | None, option("If someone answered twice: which counts.", "first|last|keep")
]
Header = Annotated[int | None, option("For a table: the row of its header, or 0 for none.", "ROW")]
Sheet = Annotated[str | None, option("For a workbook: the sheet to read.", "NAME")]


def named_numbers(texts: list[str] | None, flag: str) -> dict[str, float] | None:
    """Read `a=1,b=2`, from each time that the flag is given."""
    from problems.errors import InputError

    numbers = {}
    for part in ",".join(texts).split(",") if texts else ():
        name, _, number = part.rpartition("=")
        try:
            numbers[name.strip()] = float(number if name.strip() else "")
        except ValueError:
            raise InputError(f"{flag} takes NAME=NUMBER,..., not {part!r}.") from None
    return numbers or None
