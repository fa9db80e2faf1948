"""Handing cells to the workers, one to a core, until each is done or has failed."""

import dataclasses
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cluster.workers import Workers, WorkFailed
from islands.engine.dispatch import POLL_SECONDS
from islands.engine.settings import Settings
from islands.runs.session import Session
from islands.sweeps.cells import Cell
from islands.sweeps.worker import CellJob, CellResult, CellTask
from problems.problem import Inputs, Problem

# Workers take a task for hung if it runs much longer than earlier ones. Cells differ too much for
# that, so by default they get this patience.
ENDLESS_SECONDS = 1e9


def run_cells(
    cells: Sequence[Cell],
    placement: Settings,
    session: Session,
    warn: Callable[[str], None],
) -> Iterator[list[tuple[Cell, CellResult]]]:
    """Run the cells until all have ended or the session is asked to stop.

    Yields the cells that have just ended, perhaps none, several times a second. Raises `WorkFailed`
    if no cell can run any more.
    """
    stop = session.stop
    patient = placement.changed({"patience": placement.patience or ENDLESS_SECONDS})
    workers = stop.unless_stopped(lambda: session.open_workers(patient, warn))
    if workers is None:
        return
    problems = {id(cell.trial.accepted): cell.trial.accepted for cell in cells}
    job = CellJob({key: _for_workers(problem) for key, problem in problems.items()})
    if workers.backend == "inline":
        job = CellJob(problems, stop)
    queue = _CellQueue(cells, workers)
    stop.unless_stopped(lambda: workers.start(job, len(cells)))
    while not stop() and queue.fill():
        try:
            ended = workers.collect(POLL_SECONDS)
        except WorkFailed as error:
            yield [queue.fail_blamed(error)]
            if queue.waiting:
                stop.unless_stopped(lambda: workers.start(job, len(queue.waiting)))
            continue
        queue.running -= ended.keys()
        queue.fill()  # the workers go on while the results are stored
        # An interruption can surface inside a cell as any exception, which is not the cell's fault.
        yield [
            (cells[number], result)
            for number, result in ended.items()
            if result.status == "done" or not stop()
        ]


class _CellQueue:
    """Submits a cell only when a core is free, so that none is queued behind a long one."""

    def __init__(self, cells: Sequence[Cell], workers: Workers) -> None:
        self._cells, self._workers = cells, workers
        self.waiting, self.running = deque(range(len(cells))), set[int]()

    def fill(self) -> bool:
        """Give every free core a cell. False once all cells have ended."""
        while self.waiting and len(self.running) < self._workers.cores:
            number = self.waiting.popleft()
            cell = self._cells[number]
            settings = cell.trial.settings.changed({"seed": cell.seed})
            self._workers.submit({number: CellTask(id(cell.trial.accepted), settings)})
            self.running.add(number)
        return bool(self.running)

    def fail_blamed(self, error: WorkFailed) -> tuple[Cell, CellResult]:
        """Fail the cell that the error blames. The workers must restart, so the rest wait again."""
        if error.task is None:
            raise error
        self.waiting.extendleft(sorted(self.running - {error.task}, reverse=True))
        self.running.clear()
        return self._cells[error.task], CellResult("failed", f"It {error.reason}")


def _for_workers(problem: Any) -> Any:
    """The problem without its input files, or without the live objects that a worker unpacks."""
    if isinstance(problem, Problem):
        return dataclasses.replace(problem, inputs=Inputs({}, {}))
    return dataclasses.replace(problem, code=None)
