"""The graph-based baseline, after the outline that Selvarajah et al. give of Zihayat et al. (2014).

For each of a spread of weightings, teams are grown greedily around every root candidate. The
neighbours of the best teams are then searched, for points that no weighting reaches. With local
search, so are the neighbours of whatever that finds, until nothing is left. Growing cannot decide
which optional teams run, so local search first spends some generations on that.
"""

import numpy as np

from islands.engine.adapter import Traits
from islands.teams.algorithms.base import Algorithm
from islands.teams.local_search.regrouping import has_optional_teams, regrouped
from operators.construction.greedy import grow
from operators.solutions.moves import ROOM
from problems.jit.arrays import Floats

WEIGHTINGS_AN_OBJECTIVE = 8
REGROUPING_GENERATIONS = 100


class GraphSearch(Algorithm):
    """Each pair of a weighting and a root is one turn. The islands share out the turns."""

    traits = Traits(runs_alone=True, finite=True)

    def begin_epoch(self) -> None:
        workspace, model = self.workspace, self.workspace.model
        # A root is a person in the first seat of a kind.
        seats = np.unique(model.seat_kind, return_index=True)[1]
        self.root_seats = seats
        self.roots_before = np.append(
            0, np.cumsum(np.diff(model.pool_start)[model.seat_pool[seats]])
        )
        weightings = WEIGHTINGS_AN_OBJECTIVE * workspace.criteria if workspace.criteria > 1 else 1
        self.turns = weightings * int(self.roots_before[-1])
        # The next of this island's turns, and 1 once its neighbours are searched too.
        workspace.memory.setdefault("graph", np.array([workspace.island.number, 0]))

    def generation(self) -> None:
        workspace, progress = self.workspace, self.workspace.memory["graph"]
        until = workspace.scorer.moves_scored + self.local_search.work
        for _ in range(200):
            if progress[0] >= self.turns or workspace.scorer.moves_scored >= until:
                break
            self._grow(*divmod(int(progress[0]), int(self.roots_before[-1])))
            progress[0] += workspace.settings.islands
        if progress[0] >= self.turns and not progress[1]:
            progress[1] = self._search_neighbours()

    def finished(self) -> bool:
        return bool(self.workspace.memory["graph"][1])

    def _weights(self, weighting: int) -> Floats:
        """Each objective alone first, then mixtures."""
        criteria = self.workspace.criteria
        if weighting < criteria:
            return np.eye(criteria)[weighting] + 1e-6
        return np.random.default_rng([self.workspace.settings.seed, weighting]).exponential(
            size=criteria
        )

    def _grow(self, weighting: int, root: int) -> None:
        workspace, model = self.workspace, self.workspace.model
        kind = np.searchsorted(self.roots_before, root, side="right") - 1
        seat, solution = self.root_seats[kind], workspace.empty_solutions(1)
        first = model.pool_start[model.seat_pool[seat]]
        solution[0, seat] = model.pool_people[first + root - self.roots_before[kind]]
        scalarisation = workspace.ranking.distance
        if not workspace.ranking.single:
            scale = np.where(workspace.deviation > 0, workspace.deviation, 1)
            scalarisation = scalarisation.replace(linear=self._weights(weighting) / scale)
        # The seats that must be filled, the root's team first.
        seats = np.roll(np.arange(workspace.seats), -model.first_seat[model.seat_team[seat]])
        teams = model.seat_team[seats]
        order = seats[seats - model.first_seat[teams] < model.min_size[teams]].astype(np.int32)
        grow(workspace.scorer, scalarisation, solution[0], order, np.zeros(ROOM))
        workspace.score_and_offer(workspace.completed(solution))

    def _search_neighbours(self) -> bool:
        """Gives whether the search is over."""
        workspace, memory = self.workspace, self.workspace.memory
        if workspace.settings.local_search:
            search, done = self.local_search, int(memory.get("graph.regrouped", 0))
            if has_optional_teams(workspace.model) and done < REGROUPING_GENERATIONS:
                search.regions.survey()
                regrouped(workspace, search.regions, search.steps, search.work)
                memory["graph.regrouped"] = np.array(done + 1)
                return False
            return not search.explore(search.work)
        # Only the teams that were grown: each in turn is made the one unexplored point.
        grown = memory.setdefault("grown", workspace.front().solutions)
        work = 0
        while len(grown) and work < self.local_search.work:
            archive = workspace.archive
            workspace.make_room()
            others = (archive.solutions[: archive.count] != grown[0]).any(axis=1)
            archive.explored[: archive.count] = others
            work, grown = work + self.local_search.explore(1), grown[1:]
        memory["grown"] = grown
        return not len(grown)
