"""Turns a model and its terms into those for copies of its people, and perhaps of its teams."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from problems import model as kinds
from problems.jit.arrays import Floats2, Longs
from problems.limits import check_copies, check_dense_pairs
from problems.model import EVERY_TEAM, NOBODY, Limit, Model, Term, is_limited, limit_on, terms
from problems.objectives.pairwise import TABLE_UP_TO
from problems.objectives.registry import TERM_KINDS


class Copies(NamedTuple):
    """Which copies to make of a model's people. Each round gets all of them, and all the teams."""

    model: Model
    in_a_round: Longs  # for each person of one round: whose copy they are
    rounds: int = 1

    @property
    def originals(self) -> Longs:
        """For each person of the new model: whose copy they are."""
        return np.tile(self.in_a_round, self.rounds)

    @property
    def teams(self) -> int:
        """The number of teams in a round."""
        return len(self.model.min_size)


def copied_model(copies: Copies) -> Model:
    """The seats and pools for the copies, with no terms. Each round has pools of its own."""
    model, rounds = copies.model, copies.rounds
    seats = len(model.seat_team)
    check_copies(rounds * len(copies.in_a_round), rounds * len(model.in_pool), rounds * seats)
    pools = np.kron(np.eye(rounds, dtype=bool), model.in_pool[:, copies.in_a_round])

    def in_turn(numbers: Longs, step: int) -> Longs:
        return (numbers + step * np.arange(rounds)[:, None]).ravel()

    return model.replace(
        people=pools.shape[1],
        first_seat=np.append(in_turn(model.first_seat[:-1], seats), rounds * seats),
        min_size=np.tile(model.min_size, rounds),
        multi_role=np.tile(model.multi_role, rounds),
        seat_team=in_turn(model.seat_team, copies.teams),
        seat_pool=in_turn(model.seat_pool, len(model.in_pool)),
        seat_kind=in_turn(model.seat_kind, model.seat_kind[-1]),
        pool_start=np.append(0, pools.sum(axis=1).cumsum()),
        pool_people=np.nonzero(pools)[1],
        in_pool=np.pad(pools, ((0, 0), (0, 1)), constant_values=True),
        terms=(),
        rounds=rounds,
    )


def copied_terms(term: Term, copies: Copies) -> list[Term]:
    """The terms that measure the copies as `term` does their originals, summed over the rounds."""
    if term.kind in _COPIERS:
        copied = term.replace(**_COPIERS[term.kind](term, copies))
    else:  # Its measure is handed the originals, so its data can be of any shape.
        assert TERM_KINDS[term.kind].measure, "a kind with no `measure` needs a copier"
        own = term.originals if len(term.originals) else np.arange(copies.model.people)
        copied = term.replace(originals=own[copies.originals])
    if is_limited(term):
        copied = copied.replace(limit=_for_each_round(term.limit, copies.rounds))
    if term.team == EVERY_TEAM:
        return [copied.replace(constant=term.constant * copies.rounds)]
    return [copied.replace(team=term.team + each * copies.teams) for each in range(copies.rounds)]


def _for_each_round(limit: Limit, rounds: int) -> Limit:
    groups, low, high = limit.groups[:-1], limit.low[:-1], limit.high[:-1]
    shifted = np.where(groups < 0, -1, groups + len(low) * np.arange(rounds)[:, None])
    return limit_on(shifted.ravel(), np.tile(low, rounds), np.tile(high, rounds), limit.weight)


Fields = dict[str, Any]


def _by_person(term: Term, copies: Copies) -> Fields:
    """The fields that have an entry for each person, and one for `NOBODY`."""
    rows = np.append(copies.originals, NOBODY)
    fields = {name: getattr(term, name) for name in ("numbers", "codes", "sets")}
    return {name: field[rows] for name, field in fields.items() if len(field)}


def _sparse_rows(term: Term, copies: Copies, columns: Longs, own_columns: bool) -> Fields:
    """The term's sparse table with these columns. Each round may have its `own_columns`."""
    shape = (copies.model.people, max(columns.max(initial=0), term.items.max(initial=0)) + 1)
    entries = sparse.csr_array((np.arange(len(term.items)) + 1, term.items, term.starts), shape)
    blocks = [entries[copies.in_a_round][:, columns]] * copies.rounds
    entries = sparse.csr_array((sparse.block_diag if own_columns else sparse.vstack)(blocks))
    entries.sort_indices()
    beside = {name: getattr(term, name) for name in ("amounts", "rows")}
    return {"starts": entries.indptr, "items": entries.indices} | {
        name: field[entries.data - 1] for name, field in beside.items() if len(field)
    }


def _links(term: Term, copies: Copies) -> Fields:
    return _sparse_rows(term, copies, copies.in_a_round, own_columns=True)


def _places(term: Term, copies: Copies) -> Fields:
    rows = _sparse_rows(term, copies, np.arange(copies.teams), own_columns=True)
    return _by_person(term, copies) | rows


def _lists(term: Term, copies: Copies) -> Fields:
    codes = np.arange(term.items.max(initial=0) + 1)
    return _by_person(term, copies) | _sparse_rows(term, copies, codes, own_columns=False)


def _pairs(term: Term, copies: Copies) -> Fields:
    """Sparse data stays in a dense table only while that is small."""
    originals = copies.originals
    links = _links(term, copies) if len(term.starts) else {}
    if links and len(originals) > TABLE_UP_TO:
        return links | {"kind": kinds.LINKS, "table": _NO_TABLE, "small_table": _NO_TABLE}
    check_dense_pairs(len(originals), "with each person counted once for each team, pair data")
    copied = terms.pairs(term.table[np.ix_(originals, originals)])
    return links | {"table": copied.table, "small_table": copied.small_table}


def _alpha(term: Term, copies: Copies) -> Fields:
    copied = terms.disagreement(term.answers[copies.originals], term.by_code, term.level)
    names = ("answers", "packed", "table", "second_table", "numbers", "low")
    return {name: getattr(copied, name) for name in names}


def _mix(term: Term, copies: Copies) -> Fields:
    sections = term.rows[copies.originals] if len(term.rows) else term.rows
    return _by_person(term, copies) | {"rows": sections}


def _seats(term: Term, copies: Copies) -> Fields:
    people = np.append(copies.originals, NOBODY)
    return {"table": term.table[:, people], "rows": np.tile(term.rows, copies.rounds)}


def _friendless(term: Term, copies: Copies) -> Fields:
    """Its links are copied because moves follow them."""
    return _links(term, copies) | {"by_code": term.by_code[copies.originals]}


_NO_TABLE: Floats2 = np.zeros((0, 0))
_COPIERS: dict[int, Callable[[Term, Copies], Fields]] = {
    **dict.fromkeys((kinds.TOTAL, kinds.LIMITS, kinds.MEAN, kinds.RANGE), _by_person),
    **dict.fromkeys((kinds.REPEATS, kinds.LONE, kinds.REMATCHES), _by_person),
    kinds.SEATS: _seats,
    kinds.PLACES: _places,
    kinds.PAIRS: _pairs,
    kinds.LINKS: _links,
    kinds.ALPHA: _alpha,
    kinds.MIX: _mix,
    kinds.ALIKE: _lists,
    kinds.OVERLAP: _lists,
    kinds.FRIENDLESS: _friendless,
}
