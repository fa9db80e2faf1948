"""`[people] most_teams`: in how many teams each person may serve, and whether that is enough."""

from collections import Counter

import numpy as np
from scipy import sparse

from problems.errors import InputError
from problems.jit.arrays import Longs
from problems.people.roster import Roster
from problems.spec.schema import ProblemSpec
from problems.teams.seats import SeatPlan
from problems.wording import counted, listed


def read_most_teams(spec: ProblemSpec, roster: Roster, seating: SeatPlan) -> Longs:
    """By person: the most teams of one round that they may be in. A blank cell means 1."""
    if not spec.people or not (key := spec.people.most_teams):
        return np.ones(len(roster), int)
    if not (spec.named_teams or spec.teams.file):
        cause = "`most_teams` needs teams that are listed, with [[team]] or a `file` under [teams]."
        raise spec.people.error(cause)
    whole = "must be a whole number of 1 or more"
    if not spec.people.most_teams_column:
        if not key.isdecimal() or not int(key):
            raise spec.people.error(f"`most_teams` {whole}, or a column, not {key}.")
        return np.full(len(roster), min(int(key), len(seating.teams)))
    column = roster.column(key)
    most = np.nan_to_num(column.numbers(), nan=1)
    for person in np.flatnonzero((most < 1) | (most % 1 > 0))[:1]:
        raise column.error(f"the most teams {whole}, not {most[person]:g}.", person)
    return most.clip(max=len(seating.teams)).astype(int)


def check_shared_staffing(seating: SeatPlan, most: Longs, roster: Roster, file: str | None) -> None:
    """Refuse teams whose seats cannot all be filled, by a maximum flow from people to seats."""
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    seats = sum(len(team.pools) for team in seating.teams)
    if seating.place_everyone and seats < len(roster):
        cause = f"the teams hold at most {counted(seats)}, so {len(roster):,} cannot all be placed."
        raise InputError(cause, file, "[teams]")
    source, sink, first_person, nodes = 0, 1, 2, 2 + len(roster)
    people = first_person + np.arange(len(roster))
    edges = [np.broadcast_arrays(people, sink, most)]
    needs: dict[int, tuple[int, str]] = {}
    for team, name in zip(seating.teams, seating.names, strict=True):
        # One person may fill all of a `multi_role` team, so only its first seat is counted.
        wanted = Counter(team.pools[: 1 if team.multi_role else team.min_size])
        # A node for each person in the team lets them take just one of its seats.
        members = people if len(wanted) == 1 else nodes + np.arange(len(roster))
        if len(wanted) > 1:
            edges.append(np.broadcast_arrays(members, people, 1))
            nodes += len(roster)
        for number, count in wanted.items():
            pool = seating.pools[number]
            edges += [np.broadcast_arrays([source], nodes, count)]
            edges += [np.broadcast_arrays(nodes, members[pool.people], 1)]
            needs[nodes], nodes = (
                (count, f"{pool.label} ({name})" if pool.label else name),
                nodes + 1,
            )
    tails, heads, room = np.concatenate(edges, axis=1).astype(np.int32)
    graph = sparse.csr_array((room, (tails, heads)), (nodes, nodes))
    flow = maximum_flow(graph, source, sink)
    if short := sum(count for count, _ in needs.values()) - flow.flow_value:
        reached = breadth_first_order(graph - flow.flow > 0, source, return_predecessors=False)
        tight = listed(needs[node][1] for node in sorted(reached) if node in needs)
        empty = counted(short, "seat stays", "seats stay")
        cause = f"{tight} cannot all be filled: with everyone in their `most_teams`, {empty} empty."
        raise InputError(cause, file, "[people]")
