"""A model of copies measures what the original model does, for every term and layout."""

import numpy as np
import pytest

from operators.scoring.evaluation import evaluate
from problems.copies.copying import Copies, copied_model, copied_terms
from problems.model import NOBODY, REMATCHES, RUNNING, is_limited
from tests import plain
from tests.random_models import LAYOUTS, random_model, random_solutions, tools, with_limits
from tests.searches import annealed


def copied(model, in_a_round, rounds):
    copies = Copies(model, np.array(in_a_round), rounds)
    terms = [new for term in model.terms for new in copied_terms(term, copies)]
    return copied_model(copies).replace(terms=terms), np.append(copies.originals, NOBODY)


def keeps_true_through_moves(model, solution):
    scorer, _ = tools(model)
    chain = annealed(scorer, solution, 20_000, temperature=10.0)
    kept = scorer.values.copy()
    np.testing.assert_allclose(kept, evaluate(scorer, chain.solution[None])[0], atol=1e-8)
    return plain.is_valid(model, chain.solution)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_value_adds_up_over_the_rounds(layout):
    model = with_limits(random_model(layout, 1), 1)
    by_groups = [term for term in model.terms if not is_limited(term) or len(term.limit.low) > 2]
    model = model.replace(
        terms=[term for term in by_groups if term.kind not in (REMATCHES, RUNNING)]
    )
    rounds, originals = copied(model, range(model.people), 3)
    scorer, builder = tools(rounds)
    solution = random_solutions(builder, 1)
    each_round = np.split(originals[solution[0]], 3)
    assert all(plain.is_valid(model, one) for one in each_round)
    expected = sum(plain.values(model, one) for one in each_round)
    np.testing.assert_allclose(evaluate(scorer, solution)[0], expected, atol=1e-8)
    assert keeps_true_through_moves(rounds, solution[0])


@pytest.mark.parametrize("rounds", [1, 2])
@pytest.mark.parametrize("layout", ["squads", "open squads", "roles", "multi-role"])
def test_a_copy_counts_as_its_original_in_any_team(layout, rounds):
    model = random_model(layout, 2)
    shared, originals = copied(model, [*range(model.people), 0, 0, 1, 2, 3, 4], rounds)
    scorer, builder = tools(shared)

    def has_no_one_twice(solution):
        teams = [plain.members_of(shared, solution, team) for team in range(2 * rounds)]
        return all(len(set(originals[team])) == len(team) for team in teams)

    solution = next(filter(has_no_one_twice, random_solutions(builder, 50)))
    expected = sum(plain.values(model, one) for one in np.split(originals[solution], rounds))
    for term in shared.terms:
        if term.kind == REMATCHES:
            expected[term.target] = plain.values(shared.replace(terms=[term]), solution)[
                term.target
            ]
    np.testing.assert_allclose(evaluate(scorer, solution[None])[0], expected, atol=1e-8)
    assert keeps_true_through_moves(shared, solution)
