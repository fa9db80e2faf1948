"""Which tasks go to a worker next, and how long it may take over them. Knows nothing of Ray."""

from collections import Counter, deque
from dataclasses import dataclass
from typing import Any

from cluster.workers import Threaded, WorkFailed

# A task whose worker is lost this many times is taken to be the cause, and the work fails.
TRIES = 5
# Tasks are sent in batches of up to this length, as each call costs the driver about a millisecond.
BATCH_SECONDS = 0.25
# A batch shorter than this is not split: the extra call would cost more than an uneven finish.
BRIEF_SECONDS = 0.06
# A worker counts as hung after FIRST_DEADLINE seconds while no task has finished yet. From then on
# it has MARGIN times the longest task so far, and at least LEAST_DEADLINE seconds.
FIRST_DEADLINE = 600.0
LEAST_DEADLINE = 30.0
MARGIN = 10
_REMEMBERED_KEYS = 4096


@dataclass(slots=True)
class QueuedTask:
    """A task, with how often its worker was lost and how many of those were missed deadlines."""

    key: int
    value: Any
    expected_seconds: float
    losses: int = 0
    overruns: int = 0


class Backlog:
    """The tasks of one job that wait for a worker."""

    def __init__(self, patience: float | None) -> None:
        self.flowing = False  # whether new tasks arrive while earlier ones still run
        self._patience = patience
        self._waiting: deque[QueuedTask] = deque()
        self._seconds: dict[int, float] = {}
        self._usual = float("inf")
        self._longest: float | None = None

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def threaded(self) -> bool:
        """Whether the next task can use several cores. Such tasks are not queued among others."""
        return issubclass(type(self._waiting[0].value), Threaded)  # quicker than `isinstance`

    def take_threaded(self, threads: int) -> QueuedTask:
        """The next task, set to use this many cores."""
        task = self._waiting.popleft()
        task.value = task.value.with_threads(threads)
        return task

    def add(self, tasks: dict[int, Any]) -> None:
        """Queue tasks, the slowest of last time first, so that all workers finish together."""
        new = [
            QueuedTask(key, value, self._seconds.get(key, self._usual))
            for key, value in tasks.items()
        ]
        self._waiting.extend(sorted(new, key=lambda task: -task.expected_seconds))

    def take(self, workers: int, served: int = 0) -> list[QueuedTask]:
        """The next batch, for one of `workers` of which `served` have just had theirs.

        A batch is half a worker's share of the queue, so batches shrink and uneven tasks even out.
        A very short batch may be the whole share. A task that has lost a worker is sent alone,
        so that another loss can be blamed on it.
        """
        half, share = len(self) // (2 * workers), len(self) // (workers - served)
        batch = [self._waiting.popleft()]
        seconds = self._expected(batch[0])
        while len(batch) < share and not batch[0].losses and not self._waiting[0].losses:
            seconds += self._expected(self._waiting[0])
            if seconds > (BATCH_SECONDS if len(batch) < half else BRIEF_SECONDS):
                break
            batch.append(self._waiting.popleft())
        return batch

    def may_wait_behind(self, running: list[QueuedTask], workers: int) -> bool:
        """Whether to send a busy worker its next batch now, so that it does not stand idle.

        The last tasks are held back for whoever is free first, unless they are brief. While tasks
        keep `flowing` in, none is the last.
        """
        if not self._waiting or self._waiting[0].losses:
            return False
        seconds = sum(map(self._expected, running))
        more = self.flowing or len(self._waiting) >= workers
        return seconds <= (4 * BATCH_SECONDS if more else BRIEF_SECONDS)

    def finished(self, batch: list[QueuedTask], seconds: list[float]) -> None:
        """Record how long the tasks took, to size later batches and set deadlines."""
        if len(self._seconds) > _REMEMBERED_KEYS:
            self._seconds.clear()
        for task, taken in zip(batch, seconds, strict=True):
            self._seconds[task.key] = taken
            self._usual = taken if self._longest is None else 0.9 * self._usual + 0.1 * taken
            self._longest = max(taken, self._longest or 0.0)

    def deadline(self, batch: list[QueuedTask]) -> float:
        """The seconds after which the batch's worker counts as hung. Each miss raises them."""
        overruns = max((task.overruns for task in batch), default=0)
        if self._patience is not None:
            allowed = max(self._patience, 2 * (self._longest or 0.0)) * 2**overruns
            return float(allowed + (BATCH_SECONDS if len(batch) > 1 else 0.0))
        if self._longest is None:
            return float(FIRST_DEADLINE * 4**overruns)
        return float(max(LEAST_DEADLINE, MARGIN * self._longest) * 4**overruns)

    def repeat(
        self, running: list[QueuedTask], unstarted: list[QueuedTask], cause: str, hung: bool
    ) -> None:
        """Put a lost worker's tasks first in the queue. The loss counts against those it ran."""
        self._waiting.extendleft(reversed(running + unstarted))
        for task in running:
            task.losses += 1
            task.overruns += hung
            if task.losses >= TRIES:
                advice = " If it is only slow, give it more patience." if hung else ""
                raise WorkFailed(
                    f"lost its worker {TRIES} times. The last time: {cause}{advice}", task=task.key
                )

    def _expected(self, task: QueuedTask) -> float:
        return self._usual if task.expected_seconds == float("inf") else task.expected_seconds


def share_cores(hosts: list[str], tasks: int) -> list[tuple[int, int]]:
    """Share out the cores of idle workers, given by their hosts, among fewer tasks.

    Gives each task's worker, as a position in `hosts`, and its number of cores.
    """
    cores, placed = Counter(hosts), Counter[str]()
    for _ in range(tasks):
        placed[max(cores, key=lambda host: cores[host] / (placed[host] + 1))] += 1
    return [
        (position, cores[host] // count)
        for host, count in placed.items()
        for position in [n for n, each in enumerate(hosts) if each == host][:count]
    ]
