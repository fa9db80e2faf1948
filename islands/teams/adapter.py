"""A team problem with its settings, as the driver sees it."""

import hashlib
import json
from functools import cached_property

import numpy as np

from cluster.workers import Job
from islands.engine.adapter import Coordinator, Prover, Solutions
from islands.engine.compromise import Compromise, positions, scaled_weights
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import Population
from islands.engine.priorities import Priorities
from islands.engine.settings import Settings
from islands.teams.exact.fronts.in_order import PriorityProver
from islands.teams.exact.fronts.prover import FrontProver
from islands.teams.exact.linear_model import is_linear
from islands.teams.exact.proof import CompromiseProver
from islands.teams.exact.prover import ObjectiveProver
from islands.teams.exact.reach import obstacle
from islands.teams.exact.scope import objective_terms
from islands.teams.explaining import describe
from islands.teams.local_search.cooperation import Cooperation, can_cooperate
from islands.teams.planning import algorithm_named, planned
from islands.teams.worker import TeamJob
from islands.teams.workspace import SLACK, WorkerConfig
from operators.scoring.evaluation import Scorer, evaluate, new_scorer
from problems.assignments.start import Start
from problems.jit.arrays import Floats2, Ints
from problems.model import NOBODY, Model
from problems.problem import Problem


class TeamAdapter:
    """See `islands.engine.adapter.ProblemAdapter`."""

    kind = "teams"
    slack = SLACK

    def __init__(
        self, problem: Problem, settings: Settings, cores: int, start: Start | None = None
    ) -> None:
        self.problem, self.name, self.inputs = problem, problem.name, problem.inputs
        self.objectives, self.notes = problem.objectives, problem.notes
        self.start = start
        self.notes += start.notes() if start else ()
        unsettled = [n for n in range(len(self.objectives)) if n not in problem.settled]
        self.searched = tuple(
            positions(settings.objectives, self.objectives) if settings.objectives else unsettled
        )
        model, searched = (
            _only(problem.model, self.searched),
            [self.objectives[n] for n in self.searched],
        )
        signs = np.array([-1.0 if objective.maximise else 1.0 for objective in searched])
        self.box = HypervolumeBox(
            signs * [objective.ideal for objective in searched],
            signs * [objective.worst for objective in searched],
        )
        weights, compromise = scaled_weights(settings.weights, searched), None
        proves = any(algorithm_named(name).traits.proves for name in settings.algorithm or ())
        ranks = [problem.priorities[number] for number in self.searched if problem.priorities]
        self.priorities = Priorities.of(ranks, searched, weights)
        linear = all(map(is_linear, objective_terms(model))) and not self.priorities
        if proves and linear and len(searched) != 1:
            settings = settings.changed({"compromise": True})
        # Sums over people have tight bounds, so their compromise can be searched for directly.
        # Other objectives get their ideal and worst from the front, which must be found first.
        if linear and settings.compromise:
            compromise = Compromise(weights, *self.box)
        if linear and (settings.compromise or proves):
            self.objectives = tuple(each._replace(anchored=True) for each in self.objectives)
        self.settings = planned(settings, model, 1 if compromise else model.objectives, cores)
        self._algorithm = algorithm_named(self.settings.algorithm_of(0))
        self.traits = self._algorithm.traits
        if _only_rematches(problem, self.searched):
            self.traits = self.traits._replace(ends_at_bound=True)
        if proves and not compromise and obstacle(model):
            self.traits = self.traits._replace(proves=False)
        self.coordinator: Coordinator | None = None
        in_touch = self.settings.migrates and self.settings.migration == "sync"
        if in_touch and can_cooperate(self.settings, model) and not compromise:
            self.coordinator = Cooperation(self.settings, model)
        self.overlaps_epochs = settings.local_search and not self.coordinator
        self.notes += self._algorithm.notes(model)
        # An enumeration keeps the whole front only if the user asked for it by name.
        whole_front = self.traits.enumerates and settings.algorithm
        self.front_size = None if whole_front else settings.front_size
        self.keeps_most_volume = settings.local_search
        self.config = WorkerConfig(
            model,
            self.settings,
            self.box,
            compromise,
            np.array(start.seats, np.int32) if start else _earlier_seats(problem),
            self.traits.enumerates,
            self.priorities,
            start_is_whole=bool(start and not start.faults),
        )
        self.job: Job = TeamJob(self.config)
        self.prover: Prover | None = None
        if compromise:
            self.prover = CompromiseProver(self.config) if proves else None
        elif len(searched) == 1:
            self.prover = ObjectiveProver(self.config, searched[0], self.traits)
        elif self.traits.proves and self.priorities:
            self.prover = PriorityProver(model, self.priorities)
        elif self.traits.proves:
            self.prover = FrontProver(model)

    def check_can_finish(self, cores: int) -> None:
        self._algorithm.check(self.problem, self.searched, self.config, cores)

    @cached_property
    def seating_hash(self) -> str:
        """A hash of what the numbers in a solution stand for: the people and the seats."""
        problem = self.problem
        people = [problem.ids[person] for person in problem.eligible]
        seats = [problem.team_names, problem.model.seat_team.tolist(), problem.seat_roles]
        return hashlib.sha256(json.dumps([people, *seats]).encode()).hexdigest()

    def scores_alike(self, front: Population | None) -> bool:
        """Whether stored solutions fit this model's seats and have the same scores in it."""
        if front is None or not front.size:
            return True
        model, solutions = self.config.model, front.solutions
        if solutions.shape[1] != len(model.seat_team) or solutions.max() >= model.people:
            return False
        if not model.in_pool[model.seat_pool, solutions].all():
            return False
        scores = self.config.scores(evaluate(self._scorer, solutions))
        return scores.shape == front.scores.shape and np.allclose(scores, front.scores, rtol=1e-7)

    @cached_property
    def _scorer(self) -> Scorer:
        return new_scorer(self.config.model)

    def values(self, front: Population) -> Floats2:
        return evaluate(self._scorer, front.solutions) if self.config.compromise else front.scores

    def describe(self, front: Population) -> Solutions:
        return describe(self.problem, front.solutions)


def _only(model: Model, searched: tuple[int, ...]) -> Model:
    """The model without the other objectives. It shares the model's arrays."""
    renumbered = {old: new for new, old in enumerate((*searched, model.objectives))}
    terms = [
        term.replace(target=renumbered[term.target])
        for term in model.terms
        if term.target in renumbered
    ]
    return model.replace(terms=terms, objectives=len(searched))


def _only_rematches(problem: Problem, searched: tuple[int, ...]) -> bool:
    """Whether nothing but rematches is searched. Its bound is often reached early."""
    labelled = zip(problem.model.terms, problem.term_labels, strict=True)
    return {label for term, label in labelled if term.target in searched} == {"rematches"}


def _earlier_seats(problem: Problem) -> Ints | None:
    """In a replan: as many people as fit, seated in their earlier teams."""
    if problem.earlier is None:
        return None
    model = problem.model
    seats = np.full(len(model.seat_team), NOBODY, np.int32)
    for person in np.flatnonzero(problem.earlier >= 0):
        team = problem.earlier[person]
        own = np.arange(model.first_seat[team], model.first_seat[team + 1])
        free = own[(seats[own] == NOBODY) & model.in_pool[model.seat_pool[own], person]]
        seats[free[:1]] = person
    return seats
