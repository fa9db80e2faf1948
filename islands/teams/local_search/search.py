"""One generation of local search, and how its work is shared among the methods."""

import numpy as np

from islands.engine.island import Population, concatenate
from islands.teams import work_budget
from islands.teams.local_search.annealer import scalarise
from islands.teams.local_search.cycles import STEP, Cycle
from islands.teams.local_search.cyclic_schedules import CyclicSchedules
from islands.teams.local_search.long_chains import LongChains, has_long_chains
from islands.teams.local_search.regions import Regions
from islands.teams.local_search.regrouping import SHARE, has_optional_teams, regrouped
from islands.teams.local_search.short_chains import ShortChains
from islands.teams.workspace import Workspace
from operators.construction.rebuilding import Rebuild, rebuild_teams
from operators.local_search.annealing import sample_steps
from operators.local_search.pareto_search import Cursor, explore
from operators.solutions.moves import ROOM
from operators.variation.team_crossover import cross_teams

EXPLORING = 0.3  # the most of the work that goes to Pareto local search
REBUILDING = 0.3  # what goes to rebuilding single teams, where there are people to choose from
CROSSING = 0.15  # the most that goes to crossing the teams of the front's solutions


class LocalSearch:
    """Improves whichever island is loaded into the workspace."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, model, settings = workspace, workspace.model, workspace.settings
        self.work = work_budget.search_work(model, workspace.criteria)
        self.neighbourhood = work_budget.neighbourhood(model)
        move_cost = work_budget.move_costs(model).sum()
        self.child_work = (200 + work_budget.evaluation_cost(model)) / move_cost
        steps = np.zeros(model.objectives + 1)  # how much a move typically changes each value
        for solution in workspace.sample(2):
            sample_steps(workspace.scorer, solution, workspace.rng, steps)
        # An island that hears from no other must cover the whole front by itself.
        self.regions = Regions(workspace, (settings.islands or 1) if settings.migrates else 1)
        self.steps = steps / 2
        self.short_chains = ShortChains(workspace, self.steps, self.regions)
        self.long_chains = LongChains(workspace, self.steps, self.regions, self.work)
        self.cyclic_schedules = CyclicSchedules(workspace)
        self.has_cycles = has_long_chains(model)
        self.last_generation: float | None = None  # that a budget of time seems to allow

    def begin_epoch(self, left: float | None) -> None:
        """Note how many full generations a budget of time leaves, from this epoch's start."""
        workspace, memory = self.workspace, self.workspace.memory
        if workspace.archive.count:
            self.regions.survey()
        self.last_generation = None
        if left:
            self.last_generation = workspace.generation + left
            if "cycle" in memory:
                done = max(workspace.generation, int(memory.get("searched_until", 0)))
                memory |= Cycle.recall(memory).fitted(self.last_generation - done).stored()

    def improve(self) -> Population:
        """Do one generation's work. Gives the solutions at which chains have ended."""
        workspace, memory, generation = (
            self.workspace,
            self.workspace.memory,
            self.workspace.generation,
        )
        work, ends = self.long_chains.generation_work(), [workspace.empty]
        spent = memory["work"] = np.array(memory.get("work", 0) + work)
        ends.append(self.cyclic_schedules.search(work))
        if has_optional_teams(workspace.model):
            ends.append(regrouped(workspace, self.regions, self.steps, int(work * SHARE)))
        if generation < memory.get("searched_until", 0):  # The chain was advanced before the epoch.
            if generation + 1 == memory["searched_until"]:
                ends.append(self.long_chains.current())
                self._begin_cycle_if_due()
            return concatenate(ends)
        if self.has_cycles:
            if "cycle" not in memory:
                self.long_chains.begin_cycle(generation, None)
            work, end = self.long_chains.advance(work)
            ends.append(end)
        if work > 0:
            work -= self._cross_teams(int(work * CROSSING))
            work -= self._rebuild_teams(int(work * REBUILDING))
            # A point's neighbours are tried all at once, which must fit into a generation.
            if self.neighbourhood < work:
                work -= self.explore(int(work * EXPLORING))
            ends.append(self.short_chains.run(work, int(spent)))
        self._begin_cycle_if_due()
        return concatenate(ends)

    def explore(self, work: int) -> int:
        """Offer the neighbours of the archive's new points to it. Gives the work done."""
        workspace, done = self.workspace, 0
        cursor = Cursor(values=np.zeros(workspace.model.objectives + 1))
        while done < work or cursor.unfinished:
            workspace.make_room()
            tools = (workspace.scorer, workspace.ranking, workspace.archive, workspace.rng)
            if not (more := explore(*tools, cursor, work - done)):
                break
            done += more
        return done

    def _cross_teams(self, work: int) -> int:
        """Offer children that combine the teams of two points of the front. Gives the work done."""
        workspace, archive = self.workspace, self.workspace.archive
        count = min(int(work / self.child_work), archive.count * (archive.count - 1))
        if not count or not self.short_chains.crosses_teams:
            return 0
        children, fathers = archive.solutions[
            workspace.random.integers(archive.count, size=(2, count))
        ]
        teams = workspace.random.integers(len(workspace.model.min_size), size=count, dtype=np.int32)
        cross_teams(workspace.builder, children, fathers, teams)
        workspace.score_and_offer(children)
        return int(count * self.child_work)

    def _rebuild_teams(self, work: int) -> int:
        """Rebuild the teams of one point of the front, for its direction. Gives the work done."""
        workspace, model, done = self.workspace, self.workspace.model, 0
        if model.place_everyone or 2 * self.neighbourhood > work * len(model.min_size):
            return 0
        start, direction = self.regions.target(workspace.random.random())
        rebuild = Rebuild(
            solution=start.copy(),
            scalarisation=scalarise(workspace, start, direction, self.steps),
            trial=start.copy(),
            costs=np.zeros(ROOM),
        )
        while done < work:
            workspace.make_room()
            tools = (workspace.ranking, workspace.archive, workspace.rng)
            done += rebuild_teams(workspace.scorer, rebuild, *tools, work - done)
        return done

    def _begin_cycle_if_due(self) -> None:
        """At the end of a generation, start the next cycle if this one is over."""
        done = self.workspace.generation + 1
        if self.has_cycles and done % STEP == 0 and Cycle.recall(self.workspace.memory).over:
            left = self.last_generation and max(self.last_generation - done, 0)
            self.long_chains.begin_cycle(done, left)
