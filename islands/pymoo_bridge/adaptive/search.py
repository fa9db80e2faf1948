"""One island of the algorithm `adaptive`: its state, and a generation."""

from collections.abc import Callable
from hashlib import blake2b
from itertools import islice

import numpy as np

from islands.engine.island import Memory, Population, concatenate
from islands.engine.packed_memory import Arrays
from islands.pymoo_bridge.adaptive.credit import OperatorCredit, gains_of
from islands.pymoo_bridge.adaptive.numeric import NumericVariation
from islands.pymoo_bridge.adaptive.permutations import PermutationVariation
from islands.pymoo_bridge.adaptive.roles import IslandRole
from islands.pymoo_bridge.adaptive.selection import (
    MatingPlan,
    ObjectiveScale,
    choose_mates,
    survivors,
)
from islands.pymoo_bridge.adaptive.space import SearchSpace
from islands.pymoo_bridge.failures import NOT_FINITE_PENALTY
from problems.jit.arrays import Floats2

RECENT = 80  # evaluated solutions that are kept for the model of the constraints
REMEMBERED = 512  # An island evaluates none of its last so many solutions again.
SMALL_SPACE = 2048  # With no more solutions than this, it remembers all, and ends with the last.
MUTATIONS, SAMPLES = 4, 8  # attempts to replace a child that is not new


class AdaptiveSearch:
    """An island, loaded from its memory. The names in `stored` are part of the checkpoint.

    Survivors are selected as a generation begins, so that one selection serves for the last
    offspring and for the migrants. Until then `population` holds them all.
    """

    def __init__(
        self,
        space: SearchSpace,
        variation: NumericVariation | PermutationVariation,
        role: IslandRole,
        memory: Memory,
        empty: Population,
    ) -> None:
        self.space, self.variation, self.role = space, variation, role
        self.population = Population.restored(memory, "population") if memory else empty
        self.recent = Population.restored(memory, "recent") if memory else empty
        no_credit = np.zeros((2, len(variation.usual_shares)))
        self.credit = OperatorCredit(*memory.get("credit", no_credit))
        # The fingerprints of solutions, oldest first, as an ordered set.
        self._seen: dict[int, None] = dict.fromkeys(memory["seen"].tolist() if memory else ())

    def stored(self) -> Arrays:
        """The island's state."""
        return {
            **self.population.stored("population"),
            **self.recent.stored("recent"),
            "credit": np.array(self.credit),
            "seen": np.fromiter(self._seen, np.uint64, len(self._seen)),
        }

    def admit(self, migrants: Population, residents: Population) -> None:
        """Let migrants compete with those members of the population that stay."""
        self._note_new(migrants.solutions[:, : self.space.variables])
        self.population = concatenate([residents, migrants])

    def advance(
        self,
        generation: int,
        evaluate: Callable[[Floats2], Population],
        random: np.random.Generator,
    ) -> bool:
        """Run one generation, and return whether there is anything left to try."""
        population, count = self.population, self.role.offspring(generation)
        breeds = population.size > 0 and len(self.space.free) > 0
        if breeds:
            scale = ObjectiveScale.of(population.scores)
            kept = survivors(population, scale, self.role, self.space)
            self.population = population = population.take(kept)
            points, violations = scale.scaled(population.scores), population.scores[:, -1]
            mates = choose_mates(points, violations, count, self.role.region(generation), random)
            operators = self.credit.choose(self.variation.usual_shares, count, random)
            near_misses = _near_misses(self.recent.take(slice(count)), scale, population)
            to_bounds, recent = self.role.breadth.to_bounds, self.recent.solutions
            mating = MatingPlan(population, recent, near_misses, mates, operators, to_bounds)
            rows = self.variation.children(mating, random)
        else:
            rows = self.space.sample(count, random)
        is_new = self._make_new(rows, random)
        if is_new.any():
            children = evaluate(rows[is_new])
            finite = children.scores[:, 0] != NOT_FINITE_PENALTY
            if breeds:
                scores = children.scores
                gains = gains_of(scale.scaled(scores), scores[:, -1], points, violations)
                self.credit = self.credit.after(operators[is_new], gains * finite)
            children = children.take(finite)
            if self.variation.projects:
                self.recent = concatenate([children, self.recent]).take(slice(RECENT))
            # The children come first and so win ties, which lets the search drift over a plateau.
            self.population = concatenate([children, population])
        if self.space.size <= SMALL_SPACE:
            return len(self._seen) < self.space.size
        for fingerprint in list(islice(self._seen, max(len(self._seen) - REMEMBERED, 0))):
            del self._seen[fingerprint]
        return bool(is_new.any())

    def _make_new(self, rows: Floats2, random: np.random.Generator) -> np.ndarray:
        """Replace the rows that were seen before, as far as possible. Return which are now new."""
        is_new = self._note_new(rows)
        for attempt in range(MUTATIONS + SAMPLES):
            if is_new.all() or len(self._seen) >= self.space.size:
                break
            again = np.flatnonzero(~is_new)
            if attempt < MUTATIONS:
                rows[again] = self.variation.mutated(rows[again], random)
            else:
                rows[again] = self.space.sample(len(again), random)
            is_new[again] = self._note_new(rows[again])
        return is_new

    def _note_new(self, rows: Floats2) -> np.ndarray:
        """Remember these variables, and return which rows had not been seen."""
        is_new = np.zeros(len(rows), bool)
        for number, row in enumerate(rows + 0.0):  # Adding 0 turns -0 into 0.
            fingerprint = int.from_bytes(blake2b(row.tobytes(), digest_size=8).digest())
            if fingerprint not in self._seen:
                is_new[number], self._seen[fingerprint] = True, None
        return is_new


def _near_misses(children: Population, scale: ObjectiveScale, population: Population) -> Floats2:
    """The children that would improve the front if they were feasible, the most promising first.

    Along a curved constraint, the violation grows with the square of the gain.
    """
    missed, feasible = children.take(children.scores[:, -1] > 0), population.scores[:, -1] == 0
    if not missed.size or not feasible.any():
        return missed.solutions[:0]
    points, as_if_feasible = scale.scaled(population.scores), np.zeros(missed.size)
    gains = gains_of(scale.scaled(missed.scores), as_if_feasible, points, population.scores[:, -1])
    order = np.argsort(-gains / np.sqrt(missed.scores[:, -1]), kind="stable")
    return missed.solutions[order[: np.count_nonzero(gains)]]
