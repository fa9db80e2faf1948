"""Small random models that between them hold every kind of seat and of term."""

import numpy as np
from scipy import sparse

from operators.rng import Rng
from operators.scoring.evaluation import new_scorer
from operators.variation.sampling import fill_in, new_builder
from problems.functions.code import FunctionCode
from problems.model import (
    CUSTOM,
    NOBODY,
    REMATCHES,
    TeamSeats,
    Term,
    UserFunction,
    build_model,
    limit_on,
    terms,
)
from problems.model.terms.running import running
from problems.objectives.communication import diameter, spanning_tree
from problems.objectives.friends import friendless

LAYOUTS = (
    *("split", "ranges", "quotas", "sections", "squads"),
    *("open squads", "roles", "multi-role", "mixed"),
)


def _layout(name, people, rng):
    everyone = np.arange(people)

    def some():
        return rng.choice(people, people // 2 + 1, replace=False)

    def plain(least, most):
        return TeamSeats([0] * most, least)

    third = people // 3
    if name == "split":
        return [everyone], [plain(third, -(-people // 3))] * 3, True
    if name == "ranges":
        return [everyone], [plain(1, people // 2), plain(0, third), plain(2, people // 2)], True
    if name == "quotas":
        teams = [TeamSeats([0] * 2 + [1] * (people - 6), people - 4), TeamSeats([0, 0, 1, 1], 4)]
        return [everyone[:4], everyone[4:]], teams, True
    if name == "sections":
        teams = [plain(1, 3)] * 2 + [TeamSeats([1] * (people - 5), 1)] * 2
        return [everyone[:4], everyone[4:]], teams, True
    if name == "squads":
        return [everyone], [plain(2, 2), plain(3, 3)], False
    if name == "open squads":
        return [everyone], [plain(1, 3), plain(0, 2)], False
    if name == "mixed":
        teams = [TeamSeats([1, 2], 2, "ab"), plain(1, people - 4), plain(1, 3)]
        return [everyone, some(), some()], teams, True
    multi = name == "multi-role"
    teams = [TeamSeats([0, 1, 2], 3, "abc", multi), TeamSeats([1, 1], 2, "bb", multi)]
    return [some(), some(), some()], teams, False


def _terms(people, seats, teams, rng):
    def blanked(values, blank):
        return np.where(rng.random(np.shape(values)) < 0.2, blank, values)

    def codes(count):
        return blanked(rng.integers(count, size=people), -1)

    def lists(count):
        pool = rng.choice(count, 5, replace=False)
        return [rng.choice(pool, rng.integers(5), replace=False).tolist() for _ in range(people)]

    numbers = rng.integers(9, size=people) / 4
    table = rng.random((people, people))
    table += table.T
    answers, scale = rng.integers(4, size=(people, 3)), np.array([0.0, 1, 2.5, 7])
    return [
        terms.total(numbers),
        terms.total(numbers).replace(team=1),
        terms.limits(numbers, 2.0, 3.0),
        terms.limits(numbers, 2.5, np.inf).replace(team=0),
        terms.mean_gap(blanked(numbers, np.nan), 1.0),
        terms.spread(blanked(numbers, np.nan)),
        terms.seat_levels(rng.random((seats.max() + 1, people)), seats),
        terms.places(numbers, sparse.csr_array(-blanked(np.zeros((people, teams)), 1))),
        terms.pairs(table),
        terms.links(sparse.csr_array(np.where(table > 1.2, table - 1.5, 0))),
        terms.pairs((table * 120).round() - 120),
        diameter(table),
        spanning_tree(table),
        *(terms.disagreement(answers, scale, level) for level in range(4)),
        *(terms.disagreement(blanked(answers, -1), scale, level) for level in range(4)),
        terms.disagreement(blanked(5 * answers, -1), np.arange(16.0), 0),
        terms.disagreement(blanked(6 * answers, -1), np.arange(19.0), 0),
        terms.mix(codes(3), np.array([0.5, 0.3, 0.2])),
        terms.mix(codes(3), np.append([0.5, 0.3, 0.2], np.zeros(200))),
        terms.repeats(codes(4)),
        terms.repeats(np.where(numbers > 1, 300, codes(4))),
        terms.lone(codes(3), np.array([1.0, 0, 1])),
        terms.alike(lists(6)),
        terms.alike(lists(150)),
        terms.overlap(lists(6), 2),
        terms.overlap(lists(150), 1),
    ]


_CODE = b"def f(m, d): return (d[m[0], 0] - d[m[-1], 0] ** 2) / (m[0] + len(m) != 6)"


def _custom_terms(people):
    """A function that depends on the members' order, and is not finite for some teams."""
    function = UserFunction(
        code=np.frombuffer(FunctionCode("f", "f.py", _CODE).encoded(), np.uint8),
        rows=np.arange(people) + 2,
        data=np.cos(np.arange(people + 2.0))[:, None],
    )
    return [Term(kind=CUSTOM, function=function, level=level) for level in range(2)]


def random_model(layout, seed, people=10, objectives=None):
    """With `objectives`, that many random terms and one rule; else every term, summed and worst."""
    rng = np.random.default_rng(seed)
    pools, teams, place_everyone = _layout(layout, people, rng)
    bare = build_model(people, pools, teams, [], 0, place_everyone)
    made = _terms(people, bare.seat_pool, len(teams), rng)
    rule = made[2]
    if layout == "sections":
        shares = np.array([[0.1, 0.1, 0.8], [0.5, 0.5, 0]])
        made.append(terms.mix(rng.integers(-1, 3, people), shares, np.arange(people) >= 4))
    if objectives is None:
        named = sparse.csr_array(1.0 * (rng.random((people, people)) < 0.25) * (1 - np.eye(people)))
        made += [friendless(named, rng.random(people) < 0.8), running(4)]
        made += _custom_terms(people)
        made += [term.replace(worst=True) for term in made if term.team < 0]
        met = np.triu(rng.random((people, people)) < 0.3, 1)
        made += [terms.rematches(np.arange(people) // each, met | met.T) for each in (1, 2)]
    else:
        made = [made[number] for number in rng.choice(len(made), objectives, replace=False)]
    targeted = [
        term.replace(target=number, weight=rng.choice([-2.0, 0.5, 1.0]), constant=float(number % 3))
        for number, term in enumerate(made)
    ]
    return bare.replace(terms=[*targeted, rule.replace(target=len(made))], objectives=len(made))


def with_limits(model, seed):
    """Every term is also in a rule: alone over groups of teams, or with others over them all."""
    rng, teams = np.random.default_rng(seed), len(model.min_size)
    overall, rules = limit_on(np.zeros(teams), [-1.0], [2.0], 0.5), []
    for term in model.terms:
        plain_sum = term.team < 0 and not term.worst and term.kind != REMATCHES
        limit = overall
        if plain_sum and not term.constant:
            limit = limit_on(rng.integers(-1, 2, teams), [-np.inf, -1.0], [0.5, 1.5], 2.0)
        rules.append(term.replace(target=model.objectives, limit=limit))
    return model.replace(terms=[*model.terms, *rules])


def tools(model, seed=0):
    """A scorer, and a builder that shares its seating."""
    scorer = new_scorer(model)
    return scorer, new_builder(scorer.seating, Rng(state=seed))


def random_solutions(builder, count):
    solutions = np.full((count, len(builder.model.seat_team)), NOBODY, np.int32)
    assert fill_in(builder, solutions, 0.5)
    return solutions
