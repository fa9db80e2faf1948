"""How many islands can share a long chain, and the task in which threads advance it."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from islands.engine.island import Island
from islands.teams import work_budget
from islands.teams.local_search.long_chains import LongChains
from operators.local_search.annealing import Chain
from operators.local_search.part_annealing import PartAnnealer, anneal_parts, new_annealer
from operators.local_search.shared_chain import (
    SharedChain,
    final_solution,
    new_shared_chain,
)
from operators.scoring.evaluation import raise_if_failed
from operators.scoring.replicas import Replica, as_replica, new_replica, start_from
from problems.model import Model, adds_up_by_team

# A part has at least this many seats. Large teams are not divided at all: there are too few of them
# for a part to hold most of the good moves.
SEATS_A_PART, LARGEST_TEAM = 100, 10
# A part's work in one round, for each of its seats. With less, handing out the parts takes too much
# of the time. With more, too many moves wait for a later round.
ROUND_WORK_A_SEAT = 12
LEAST_ROUND_NANOSECONDS = 70e3  # where moves are cheap to score
PARTS_A_CALL = 64  # Between two calls of the kernel, Python can react to a signal.


class SharedChainTask(NamedTuple):
    """Some generations of the chain of a group of islands. See `cluster.workers.Threaded`."""

    island: Island  # the group's first, whose memory holds only the chain and its cycle
    generation: int
    generations: int
    parts: int
    threads: int = 1

    def with_threads(self, threads: int) -> "SharedChainTask":
        return self._replace(threads=min(threads, self.parts))


def most_parts(model: Model) -> int:
    """Into how many parts it pays to divide the teams."""
    seats, teams = len(model.seat_team), len(model.min_size)
    if not model.place_everyone or not adds_up_by_team(model):
        return 1
    return max(seats // SEATS_A_PART, 1) if seats <= LARGEST_TEAM * teams else 1


class SharedChains:
    """Does a worker's `SharedChainTask`s."""

    def __init__(self, long_chains: LongChains) -> None:
        self.long_chains, self.workspace = long_chains, long_chains.workspace
        # For sharing: two replicas for the chain, the first on the workspace's scorer, and then one
        # for each thread.
        self.replicas = [as_replica(self.workspace.scorer)]
        move_cost = work_budget.move_costs(self.workspace.model).sum()
        self.least_round_work = LEAST_ROUND_NANOSECONDS / move_cost

    def advance(self, task: SharedChainTask) -> Island:
        """The task's island with the chain further on, and with the moves of all parts counted."""
        workspace, long_chains = self.workspace, self.long_chains
        workspace.load(task.island)
        workspace.generation = task.generation
        workspace.rng.state ^= task.generation  # An island may get several tasks in one epoch.
        annealer, work = long_chains.annealer, long_chains.generation_work()
        long_chains.recall(work)
        work = min(work * task.generations, annealer.chain.length - annealer.chain.done)
        if task.parts == 1:
            annealer.run(work)
        else:
            self._anneal_in_parts(annealer.chain, work, task)
        for replica in self.replicas:
            raise_if_failed(replica.scorer)
        return task.island._replace(memory=annealer.stored(), moves=workspace.scorer.moves_scored)

    def _anneal_in_parts(self, chain: Chain, work: int, task: SharedChainTask) -> None:
        workspace = self.workspace
        round_work = max(ROUND_WORK_A_SEAT * workspace.seats / task.parts, self.least_round_work)
        rounds, seed = max(round(work / round_work), 1), workspace.rng.state >> 1
        self.long_chains.annealer.load()
        replicas = self._replicas(2 + task.threads)
        shared = new_shared_chain(chain, replicas[:2], task.parts, rounds, -(-work // rounds), seed)
        tools = (workspace.ranking, workspace.archive)
        run_threads([new_annealer(replica, chain, *tools) for replica in replicas[2:]], shared)
        chain.solution[:] = final_solution(shared)
        workspace.scorer.moves_scored += sum(each.scorer.moves_scored for each in replicas[2:])

    def _replicas(self, count: int) -> list[Replica]:
        """So many, of which only the first has the loaded solution."""
        first = self.replicas[0]
        self.replicas += [new_replica(first) for _ in range(count - len(self.replicas))]
        start_from(first, self.replicas[1:count])
        return self.replicas[:count]


def run_threads(annealers: list[PartAnnealer], shared: SharedChain) -> None:
    """Do all the rounds, on a thread for each annealer. The first is the calling thread."""

    def work(annealer: PartAnnealer) -> None:
        while anneal_parts(annealer, shared, PARTS_A_CALL):
            pass

    with ThreadPoolExecutor(len(annealers)) as pool:
        others = [pool.submit(work, annealer) for annealer in annealers[1:]]
        work(annealers[0])
        for other in others:
            other.result()
