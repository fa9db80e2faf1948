"""How many islands can share a long chain, and the task in which threads advance it."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from islands.engine.island import Island
from islands.teams.local_search.long_chains import LongChains
from operators.local_search.annealing import Chain
from operators.local_search.decomposition import new_division
from operators.local_search.shared_chain import (
    PartAnnealer,
    SharedChain,
    anneal_parts,
    new_shared_chain,
)
from operators.rng import Rng
from operators.scoring.evaluation import evaluate, new_scorer, raise_if_failed
from problems.model import Model, adds_up_by_team

# A part has at least this many seats. Large teams are not divided at all: with few of
# them, a round would have to be so short that loading the part takes longer than annealing it.
SEATS_A_PART, LARGEST_TEAM = 100, 10
# A part's work in one round, for each seat of the whole problem. With less, dividing the teams
# takes too much of the time. With more, too many moves wait for a later round.
ROUND_WORK_A_SEAT = 1.25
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
        self.annealers: list[PartAnnealer] = []  # by thread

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
        for scorer in (workspace.scorer, *(each.scorer for each in self.annealers)):
            raise_if_failed(scorer)
        return task.island._replace(memory=annealer.stored(), moves=workspace.scorer.moves_scored)

    def _anneal_in_parts(self, chain: Chain, work: int, task: SharedChainTask) -> None:
        workspace, scorer = self.workspace, self.workspace.scorer
        rounds = max(round(work / (ROUND_WORK_A_SEAT * workspace.seats)), 1)
        division = new_division(workspace.model, scorer.moves.wish_terms, task.parts)
        division.rng.state = workspace.rng.state
        values = evaluate(scorer, chain.solution[None])[0]
        annealers = self._annealers(chain, task.threads)
        run_threads(
            annealers, new_shared_chain(chain, values, division, rounds, -(-work // rounds))
        )
        scorer.moves_scored += sum(annealer.scorer.moves_scored for annealer in annealers)

    def _annealers(self, chain: Chain, count: int) -> list[PartAnnealer]:
        workspace = self.workspace
        while len(self.annealers) < count:
            self.annealers.append(
                PartAnnealer(
                    scorer=new_scorer(workspace.model),
                    chain=chain,
                    rng=Rng(state=0),
                    ranking=workspace.ranking,
                    archive=workspace.archive,
                )
            )
        own = ("looseness", "sums", "costs")
        for annealer in self.annealers[:count]:
            annealer.chain = chain.replace(**{name: np.copy(getattr(chain, name)) for name in own})
            annealer.scorer.moves_scored = 0
        return self.annealers[:count]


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
