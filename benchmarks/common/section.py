"""A section of docs/benchmarks.md: how it is measured, and how its results are shown."""

import io
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from benchmarks.common.cases import Case, find_cases
from benchmarks.peers.outside import OutsideSolver

T = TypeVar("T")


class Job(NamedTuple):
    """What `benchmarks.publish` was asked for. Paths are absolute."""

    problems: Path
    beside: Path | None = None  # a checkout of an older release
    quick: bool = False  # only show that everything runs
    outside: tuple[OutsideSolver, ...] = ()

    def sized(self, real: T, quick: T) -> T:
        return quick if self.quick else real

    def cases(self, *patterns: str) -> list[Case]:
        """In the order of the patterns."""
        return [case for pattern in patterns for case in find_cases(self.problems, [pattern])]


class Section(NamedTuple):
    """`measure` returns what JSON can hold. It runs in a process and an empty folder of its own.

    `render` gets that back from JSON, with the folder for its plots, and returns Markdown.
    """

    measure: Callable[[Job], Any]
    render: Callable[[Any, Path], str]


class _Echo(io.StringIO):
    def write(self, text: str) -> int:
        print(text, end="", file=sys.stderr, flush=True)
        return super().write(text)


def printed(main: Callable[[list[str]], None], *arguments: object) -> str:
    """The Markdown that a command prints."""
    with redirect_stdout(_Echo()) as output:
        main(list(map(str, arguments)))
    return output.getvalue()


def without_titles(markdown: str, _: Path) -> str:
    """Render what a command printed. The page has headings of its own."""
    return re.sub(r"\n{3,}", "\n\n", re.sub(r"(?m)^### .*$", "", markdown)).strip()


def of_command(
    main: Callable[[list[str]], None], arguments: Callable[[Job], Sequence[object]]
) -> Section:
    """The section that shows a command's tables, under the options that it was given."""

    def measure(job: Job) -> str:
        given = list(map(str, arguments(job)))
        text = f"`{' '.join(['python -m', main.__module__, *given])}`\n\n{printed(main, *given)}"
        text = text.replace(str(job.beside), "CHECKOUT") if job.beside else text
        return text.replace(str(job.problems), "PROBLEMS")

    return Section(measure, without_titles)
