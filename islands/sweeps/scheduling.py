"""Handing cells to the workers, one to a core, until each is done or has failed."""

import dataclasses
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from cluster.workers import Workers, WorkFailed
from islands.engine.epoch_loop import POLL_SECONDS
from islands.engine.settings import Settings
from islands.runs.backends import open_workers
from islands.runs.signals import Stop
from islands.sweeps.plan import Cell
from islands.sweeps.worker import CellJob, CellResult, CellTask
from problems.problem import Inputs, Problem

# Workers learn how long a task should take, but one cell says nothing about the next.
ENDLESS_SECONDS = 1e9


def run_cells(
    cells: Sequence[Cell], problems: dict[str, Any], where: Settings, stop: Stop, closing: ExitStack
) -> Iterator[list[tuple[Cell, CellResult]]]:
    """Give the cells that have ended, or none, several times a second until all have or `stop`.

    `closing` ends what was started. `WorkFailed` means that no cell can run any more.
    """
    names = {cell.trial.subject.name for cell in cells}
    job = CellJob({name: _for_workers(problems[name]) for name in names})
    if where.backend == "inline":
        job = CellJob(problems, stop)
    patient = where.changed({"patience": where.patience or ENDLESS_SECONDS})
    workers = stop.unless_stopped(lambda: open_workers(patient, stop, closing))
    if workers is None:
        return
    queue = _Queue(cells, workers)
    stop.unless_stopped(lambda: workers.start(job, len(cells)))
    while not stop() and queue.fill():
        try:
            ended = workers.collect(POLL_SECONDS)
        except WorkFailed as error:
            yield [queue.give_up(error)]
            if queue.waiting:
                stop.unless_stopped(lambda: workers.start(job, len(queue.waiting)))
            continue
        queue.running -= ended.keys()
        queue.fill()  # the workers go on while the results are stored
        # An interruption can surface inside a cell as any exception, which is not the cell's fault.
        yield [
            (cells[number], finding)
            for number, finding in ended.items()
            if finding.status == "done" or not stop()
        ]


class _Queue:
    """No more cells are out than there are cores, or a long one could hold up others behind it."""

    def __init__(self, cells: Sequence[Cell], workers: Workers) -> None:
        self._cells, self._workers = cells, workers
        self.waiting, self.running = deque(range(len(cells))), set[int]()

    def fill(self) -> bool:
        """Give every free core a cell. False once all cells have ended."""
        while self.waiting and len(self.running) < self._workers.cores:
            number = self.waiting.popleft()
            cell = self._cells[number]
            settings = cell.trial.settings.changed({"seed": cell.seed})
            self._workers.submit({number: CellTask(cell.trial.subject.name, settings)})
            self.running.add(number)
        return bool(self.running)

    def give_up(self, error: WorkFailed) -> tuple[Cell, CellResult]:
        """Fail the cell that the workers blame. They must start again, so the rest go back."""
        blamed = re.match(r"Task (\d+) (.*)", str(error), re.DOTALL)
        if not blamed:
            raise error
        number = int(blamed[1])
        self.waiting.extendleft(sorted(self.running - {number}, reverse=True))
        self.running.clear()
        return self._cells[number], CellResult("failed", f"It {blamed[2]}")


def _for_workers(problem: Any) -> Any:
    """Without what a worker does not need: the bytes of files, or objects that it must unpack."""
    if isinstance(problem, Problem):
        return dataclasses.replace(problem, inputs=Inputs({}, {}))
    return dataclasses.replace(problem, code=None)
