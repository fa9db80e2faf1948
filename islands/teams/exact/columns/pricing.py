"""Pricing every type of team at some duals, in the driver or, if that takes long, on workers."""

from typing import NamedTuple

import numpy as np

from cluster.workers import Workers
from islands.engine.adapter import StartWorkers
from islands.teams.exact.columns.formulation import Columns, Formulation
from islands.teams.exact.columns.pricing_job import TASK_WORK, PricedTeams, PricingJob, PricingTask
from islands.teams.exact.effort import Effort
from problems.jit.arrays import Floats
from problems.model import NOBODY

KEEP = 3  # teams of each branch, when only the cheapest are wanted
PART_WORK = TASK_WORK / 8  # a search is cut into parts of about this much work
SHARED_FROM = 4  # a search with so many parts goes to the workers
MOST_PARTS, MOST_WORKERS = 2048, 256
POLL_SECONDS = 0.1


class Priced(NamedTuple):
    """The result of pricing. A team's cost here leaves out the dual of its type's row."""

    columns: Columns
    costs: Floats
    least: Floats  # by type: no team costs less
    complete: bool
    work: float


class Pricing:
    """Prices a formulation. The result does not depend on where the tasks are done."""

    def __init__(self, formulation: Formulation, effort: Effort, workers: StartWorkers) -> None:
        self._formulation, self._effort, self._start_workers = formulation, effort, workers
        self._job = PricingJob(formulation.model, formulation.ceilings)
        self._here = self._job.prepare()
        self._workers: Workers | None = None
        types = enumerate(formulation.types)
        self._shapes = [(number, size) for number, each in types for size in each.sizes]
        self._parts = dict.fromkeys(self._shapes, 1)

    def cheapest(
        self, duals: Floats, limits: Floats, cost_share: float, branch_work: float = np.inf
    ) -> Priced:
        """Some of the cheapest teams within their types' limits.

        With `branch_work`, the search is cut short. `cost_share` weighs the objective.
        """
        return self._price(duals, limits, cost_share, KEEP, branch_work, 0)

    def all_within(self, duals: Floats, limits: Floats, room: int) -> Priced:
        """Every team within its type's limit. It is incomplete if there are more than `room`."""
        return self._price(duals, limits, 1.0, 0, np.inf, room)

    def _price(
        self, duals: Floats, limits: Floats, share: float, keep: int, branch_work: float, room: int
    ) -> Priced:
        formulation, in_full = self._formulation, branch_work == np.inf
        weights, prices = formulation.term_weights(duals, share), duals[: formulation.model.people]
        groups, costs, least = [], [], limits.copy()
        complete, work = True, 0.0
        for shape in self._shapes:
            number, size = shape
            team, limit = formulation.types[number].teams[0], float(limits[number])
            task = PricingTask(team, size, prices, weights[number], limit, keep, branch_work, room)
            for found in self._in_parts(shape, task) if in_full else self._run([task]):
                holders = np.full((len(found.costs), formulation.width), NOBODY, np.int32)
                holders[:, :size] = found.holders
                groups.append(Columns(np.full(len(holders), number), holders, found.measures))
                costs.append(found.costs)
                least[number] = found.costs.min(initial=min(least[number], found.unfinished))
                complete &= found.unfinished == np.inf
                work, room = work + found.work, max(room - len(holders), 0)
        return Priced(Columns.joined(groups), np.concatenate(costs), least, complete, work)

    def _in_parts(self, shape: tuple[int, int], task: PricingTask) -> list[PricedTeams]:
        """Search a whole tree, in more parts if one proves too large."""
        while True:
            parts = self._parts[shape]
            # Each part has room for a few times its share, so that memory stays bounded.
            room = min(task.room, 8 * task.room // parts + 1)
            results = self._run(
                [task._replace(part=n, parts=parts, room=room) for n in range(parts)]
            )
            if max(each.work for each in results) < TASK_WORK or parts >= MOST_PARTS:
                work = sum(each.work for each in results)
                self._parts[shape] = int(np.clip(work / PART_WORK, 1, MOST_PARTS))
                return results
            self._parts[shape] = min(16 * parts, MOST_PARTS)

    def _run(self, tasks: list[PricingTask]) -> list[PricedTeams]:
        results: dict[int, PricedTeams] = {}
        if workers := len(tasks) >= SHARED_FROM and self._started_workers():
            workers.submit(dict(enumerate(tasks)))
        while len(results) < len(tasks):
            if workers:
                news = workers.collect(POLL_SECONDS)
            else:
                news = {len(results): self._here(tasks[len(results)])}
            results |= news
            self._effort.spend(sum(each.work for each in news.values()))
        return [results[number] for number in range(len(tasks))]

    def _started_workers(self) -> Workers | None:
        self._workers = self._workers or self._start_workers(self._job, MOST_WORKERS)
        return self._workers
