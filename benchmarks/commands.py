"""Wall time and peak memory of whole commands, as a user meets them."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.common.processes import CHECKOUT, run_command
from benchmarks.common.running import count, launch, parser_for, positive, scratch
from benchmarks.common.tables import header, row

CLASS = CHECKOUT / "examples" / "class" / "problem.toml"
SAMPLE_SECONDS = 0.25
MOST_TIMES_INLINE = 1.2  # the target for a short run on the default back end


def repeated(title: str, arguments: Sequence[object], times: int) -> None:
    """A first run gives the memory and warms the caches. Each run starts in an empty folder."""
    timings = []
    for every in (SAMPLE_SECONDS, *[None] * times):
        with scratch():
            timings.append(run_command(arguments, every))
    peak = timings[0].peak if len(timings[0].samples) > 2 else None
    row(title, median(timing.seconds for timing in timings[1:]), peak)


def default_against_inline(times: int) -> None:
    """The two commands take turns, so that a change in the machine's load affects both alike."""
    commands = (["solve", CLASS], ["solve", CLASS, "--backend", "inline"])
    seconds: tuple[list[float], ...] = ([], [])
    for _ in range(1 + times):
        for command, taken in zip(commands, seconds, strict=True):
            with scratch():
                taken.append(run_command(command).seconds)
    default, inline = (median(taken[1:]) for taken in seconds)  # The first warms the caches.
    header("The default back end", "Command", "Seconds", "Seconds inline", "Ratio", "Target")
    row("A class of 30, with MLflow", default, inline, default / inline, MOST_TIMES_INLINE)


def main(arguments: list[str]) -> None:
    parts = ["help", "inline", "ray", "first", "default"]
    parser = parser_for("benchmarks.commands", __doc__)
    add = parser.add_argument
    add("problems", nargs="*", type=Path, help="more problem files, each solved once on Ray")
    add("--only", nargs="*", choices=parts, default=parts, help="these fixed commands (all)")
    add("--time", type=positive, default=10, help="seconds of search for the problem files (10)")
    add("--repeats", type=count, default=5, help="timed runs of a fixed command (5)")
    options = parser.parse_args(arguments)
    inline = ["solve", CLASS, "--backend", "inline", "--no-mlflow"]
    on_ray = ["solve", CLASS, "--backend", "ray"]
    header("Whole commands", "Command", "Seconds", "Peak MB of all processes")
    if "help" in options.only:
        repeated("`islands --help`", ["--help"], options.repeats)
    if "inline" in options.only:
        repeated("A class of 30, inline without MLflow", inline, options.repeats)
    if "ray" in options.only:
        repeated("A class of 30, on Ray with MLflow", on_ray, options.repeats)
    if "first" in options.only:
        with scratch() as folder:
            timing = run_command(inline, 1, {"ISLANDS_CACHE_DIR": str(folder / "cache")})
        row("A class of 30, inline, with an empty cache", timing.seconds, timing.peak)
    for path in options.problems:
        command = ["solve", path.resolve(), "--time", options.time, "--backend", "ray"]
        with scratch():
            timing = run_command(command, SAMPLE_SECONDS)
        row(f"{path} for {options.time:g} s, on Ray with MLflow", timing.seconds, timing.peak)
    if "default" in options.only:
        default_against_inline(options.repeats)


if __name__ == "__main__":
    launch(main)
