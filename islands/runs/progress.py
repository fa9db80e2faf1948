"""Showing how a run is going, on standard error."""

import shlex
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn
from rich.table import Column
from rich.text import Text

from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.settings import BUDGETS
from problems.wording import printable
from tracking.storage.folder import RunFolder

LINE_SECONDS = 2.0  # between lines of progress, where standard error is not a terminal
MOST_SHOWN = 3  # objectives in a line


class Display:
    """Shows messages, and progress as a live `bar`, as plain `lines` for a log, or not at all."""

    def __init__(self, bar: Progress | None = None, lines: bool = False) -> None:
        self._bar, self._lines, self._due = bar, lines, 0.0
        self._task = bar.add_task("Starting", total=None) if bar else None

    def say(self, sentence: str) -> None:
        """Show a message, whether or not progress is shown."""
        with suppress(OSError):  # a closed pipe or a full log is no reason to lose the search
            if self._bar:
                self._bar.console.print(Text(printable(sentence)), soft_wrap=True)
            else:
                print(printable(sentence), file=sys.stderr, flush=True)

    def inform(self, lines: list[str]) -> None:
        """Show these lines only if progress is shown."""
        for line in lines if self._lines else ():
            self.say(line)

    def epoch(self, archipelago: Archipelago) -> None:
        """Show the progress after an epoch."""
        settings = archipelago.adapter.settings
        if self._bar and self._task is not None:
            budget = next((name for name in BUDGETS if getattr(settings, name)), None)
            self._bar.update(
                self._task,
                description=printable(_progress_line(archipelago)),
                total=getattr(settings, budget) if budget else None,
                completed=archipelago.used()[budget] if budget else 0,
            )
        elif self._line_is_due():
            self.say(_progress_line(archipelago))

    def proof(self, line: str) -> None:
        """Show how far a proof has come."""
        if self._bar and self._task is not None:
            self._bar.update(self._task, description=printable(line))
        elif self._line_is_due():
            self.say(line)

    def _line_is_due(self) -> bool:
        if due := self._lines and time.monotonic() >= self._due:
            self._due = time.monotonic() + LINE_SECONDS
        return due


class SilentDisplay(Display):
    """Shows nothing, not even warnings."""

    def say(self, sentence: str) -> None:
        """Drop the message."""


def shell_command(name: str, folder: RunFolder) -> str:
    """A command on a run folder, as it can be pasted into a shell."""
    return f"islands {name} {shlex.quote(str(folder))}"


def how_to_resume(folder: RunFolder) -> str:
    """A sentence with the command that resumes the run in this folder."""
    hidden = " The URI's credentials are not shown here." if folder.hides_credentials else ""
    return f"`{shell_command('resume', folder)}` goes on with it.{hidden}"


def _progress_line(archipelago: Archipelago) -> str:
    row = archipelago.history_rows(since=len(archipelago.history) - 1, most=1)[0]
    parts = [
        f"{row['seconds']:.1f} s",
        f"epoch {row['epoch']}",
        f"front {row['overall.front_size']}",
    ]
    if row["overall.violation"] > 0:
        return "  ".join([*parts, f"violation {row['overall.violation']:.4g}"])
    best = [
        f"{name.removeprefix('overall.best.')} {value:.6g}"
        for name, value in row.items()
        if name.startswith("overall.best.")
    ]
    return "  ".join([*parts, f"hypervolume {row['overall.hypervolume']:.5f}", *best[:MOST_SHOWN]])


@contextmanager
def open_display(adapter: ProblemAdapter, progress: bool) -> Iterator[Display]:
    """The display for a run. With `progress`, it begins with the input's notes and the plan."""
    console, bar = Console(stderr=True), None
    if progress and console.is_terminal:
        # Room is left for the ^C that a terminal echoes, or the line would wrap and stay behind.
        words = Column(no_wrap=True, max_width=max(console.width - 20, 10))
        columns = (
            SpinnerColumn(),
            BarColumn(bar_width=12),
            TextColumn("{task.description}", markup=False, table_column=words),
        )
        bar = Progress(*columns, console=console, transient=True, refresh_per_second=5)
        bar.start()
    display = Display(bar, progress)
    try:
        if progress:
            for note in adapter.notes:
                display.say(f"Note: {note}")
            settings = adapter.settings
            how = ", ".join(settings.algorithm or ())
            display.say(f"Searching {adapter.name} with {how}, seed {settings.seed}.")
        yield display
    finally:
        if bar:
            bar.stop()
