"""The back end that begins in this process, and moves to Ray if the work is long enough to gain."""

import time
from collections.abc import Callable
from typing import Any

from cluster.inline import InlineWorkers
from cluster.ray_backend.background import BackgroundRay
from cluster.workers import Job, Workers

# Ray takes a few seconds to start, and slows this process meanwhile. It is started only for work
# that would go on here for at least this long.
WORTH_SECONDS = 4.0
# Ray's start-up advances between tasks, in several steps. If tasks take longer than this, it is
# quicker to wait for Ray than to do a task between each two steps.
SLOW_TASK_SECONDS = 2.0


def staying_inline(error: Exception) -> str:
    """What the user is told when Ray fails to start."""
    return f"Going on without Ray, on one core. {error}"


class AutoWorkers:
    """Runs tasks inline while Ray starts, and then hands Ray those that have not begun.

    `seconds_left` takes the seconds that tasks have run here, and estimates how much longer the
    work would take here. `warn` is told if Ray cannot start; the work then stays inline.
    """

    def __init__(
        self,
        inline: InlineWorkers,
        ray: BackgroundRay,
        seconds_left: Callable[[float], float],
        warn: Callable[[str], None],
    ) -> None:
        self._inline, self._ray, self._seconds_left, self._warn = inline, ray, seconds_left, warn
        self._current: Workers = inline
        self._may_move = True
        self._tasks_done, self._seconds_worked = 0, 0.0

    @property
    def backend(self) -> str:
        """Where tasks run now."""
        return self._current.backend

    @property
    def cores(self) -> int:
        """How many tasks could run at once now."""
        return self._current.cores

    @property
    def restarts(self) -> int:
        """How many workers have been lost."""
        return self._current.restarts

    def start(self, job: Job, most: int) -> None:
        """Prepare the job where tasks run now. Ray prepares it too when it has started."""
        self._current.start(job, most)
        if self._may_move:
            self._ray.assign(job, most)

    def submit(self, tasks: dict[int, Any]) -> None:
        """Queue tasks under their keys."""
        self._current.submit(tasks)

    def collect(self, timeout: float) -> dict[int, Any]:
        """Move to Ray if it is ready. Then run one task inline, or give Ray's results."""
        if self._may_move and self._inline.waiting:
            self.launch_if_worthwhile()
            self._move_if_ready()
        if not self._may_move:
            return self._current.collect(timeout)
        began = time.perf_counter()
        results = self._inline.collect(timeout)
        self._tasks_done += len(results)
        self._seconds_worked += time.perf_counter() - began
        return results

    def close(self) -> None:
        """Drop unfinished tasks and end the workers. A Ray that is starting is not waited for."""
        self._may_move = False
        self._inline.close()
        self._ray.dismiss()

    def launch_if_worthwhile(self) -> None:
        """Begin to start Ray if enough work is left. This may be called before there is a job."""
        if self._ray.launched or not self._may_move:
            return
        queued = self._inline.waiting * self._seconds_per_task()
        if max(queued, self._seconds_left(self._seconds_worked)) >= WORTH_SECONDS:
            try:
                self._ray.launch()
            except Exception as error:
                self._give_up(error)

    def _move_if_ready(self) -> None:
        if not (self._may_move and self._ray.launched):
            return
        try:
            workers = self._ray.workers(wait=self._seconds_per_task() > SLOW_TASK_SECONDS)
        except Exception as error:  # Whatever is wrong with Ray, the work can be done without it.
            self._give_up(error)
            return
        if workers:
            self._current, self._may_move = workers, False
            workers.submit(self._inline.hand_over())

    def _give_up(self, error: Exception) -> None:
        self._may_move = False
        self._ray.close()
        self._warn(staying_inline(error))

    def _seconds_per_task(self) -> float:
        return self._seconds_worked / max(self._tasks_done, 1)
