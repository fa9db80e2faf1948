"""The goal `overlap`: when each team can meet."""

import re
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import compress, pairwise
from os.path import commonprefix

import numpy as np

from islands.words.goals import Goal, Teller
from islands.words.memberships import Memberships
from islands.words.phrases import by_team, out_of, teams_that
from islands.words.statements import Headcount, Statement, Verdict
from problems.people.columns import Column
from problems.people.time_slots import Slot, free_slots
from problems.tables.text_matching import category
from problems.wording import counted, listed

MOST_TIMES = 12  # that a card lists


def overlap(goal: Goal) -> Teller:
    """How many teams have enough times in common, and which times those are."""
    labels, free, answered = _availability(goal)
    wanted = goal.spec.at_least
    enough = "a time in common" if wanted == 1 else f"{wanted:,} or more times in common"

    @lru_cache(maxsize=4096)
    def named(bits: bytes) -> str:
        return listed(
            compress(labels, np.unpackbits(np.frombuffer(bits, np.uint8)).tobytes()), MOST_TIMES
        )

    def lacking(count: int) -> str:
        if not count:
            return "No time suits everyone."
        return f"Only {counted(count, 'time')} in common, of the {wanted:,} wanted."

    def tell(teams: Memberships) -> Verdict:
        common = np.zeros((len(teams.sizes), free.shape[1]), np.uint8)
        common[teams.running] = teams.reduce(np.bitwise_and, free[teams.person])
        asked = teams.total(answered[teams.person]) > 0
        counts = np.unpackbits(common, axis=1).sum(axis=1, dtype=int)
        missing = np.where(asked, np.maximum(wanted - counts, 0), 0)
        met = teams.count - int((missing > 0).sum())
        sentence = f"{teams_that(met, teams.count, 'has', 'have')} {enough}"
        stuck, fewest = int((missing == wanted).sum()), wanted - int(missing.max())
        if 0 < fewest < wanted:
            sentence += f"; every team has at least {fewest:,}"
        elif stuck and wanted > 1:
            sentence += f"; {counted(stuck, 'team has', 'teams have')} none"
        figures = [
            Headcount(stuck, False, "team with no time to meet", "teams with no time to meet"),
            Headcount(met, True, f"team with {enough}", f"teams with {enough}"),
            Headcount(int(missing.sum()), False, "meeting time missing", "meeting times missing"),
        ]
        meeting = np.flatnonzero(asked & (counts > 0)).tolist()
        return Verdict(
            [Statement(f"{sentence}.", f"{out_of(met, teams.count)} teams", figures, quoted=1)],
            by_team(missing > 0, counts, lacking),
            {team: named(common[team].tobytes()) for team in meeting},
        )

    return tell


def _availability(goal: Goal) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The slots' names; by person, a bit for each at which they are free; and who answered."""
    spec, context = goal.spec, goal.context
    columns = [context.roster.column(name) for name in spec.columns or [spec.column]]
    answers = [column.lists() for column in columns]
    slots = free_slots(answers, bool(spec.columns), spec.busy, context.sources.reading)
    answered = np.array([any(cells) for cells in zip(*answers, strict=True)])
    times = _times_as_typed(columns)
    place = {time: number for number, time in enumerate(times)}
    known = sorted(set().union(*slots), key=lambda slot: (slot[0], place.get(slot[1], -1)))
    number_of: dict[Slot, int] = {slot: number for number, slot in enumerate(known)}
    free = np.zeros((len(slots), max(len(known), 1)), bool)
    for person, own in enumerate(slots):
        free[person, [number_of[slot] for slot in own]] = True
    free[~answered, : len(known)] = True
    days = _days([column.header for column in columns])
    labels = [
        f"{days[day]} {times.get(time, time)}".strip() if len(days) > 1 or not time else times[time]
        for day, time in known
    ]
    return labels, np.packbits(free, axis=1), answered


def _times_as_typed(columns: list[Column]) -> dict[str, str]:
    """By each time that a cell lists, how it was first typed, in the order that the cells keep."""
    typed: dict[str, str] = {}
    order: TopologicalSorter[str] = TopologicalSorter()
    for column in columns:
        for items in dict.fromkeys(map(tuple, column.table.lists(column.header))):
            keys = [_key(item) for item in items]
            for key, item in zip(keys, items, strict=True):
                typed.setdefault(key, item)
                order.add(key)
            for earlier, later in pairwise(keys):
                order.add(later, earlier)
    try:
        return {key: typed[key] for key in order.static_order()}
    except CycleError:
        return typed


_key = lru_cache(maxsize=4096)(category)


def _days(headers: list[str]) -> list[str]:
    """The headers without the question that they share, as in "When are you free? [Monday]"."""
    shared = commonprefix(headers)  # noqa: RUF071
    question = re.match(r".*(\[|[:?] | [-–] )", shared)
    if not question:
        return headers
    closing = "]" if question[1] == "[" else ""
    return [header[question.end() :].removesuffix(closing).strip() or header for header in headers]
