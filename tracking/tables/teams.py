"""Who is in which team, as the tables that users get."""

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from tracking.records import Outcome, Staffing

SEAT_COLUMNS = ("team", "person", "role")


def seat_columns(staffing: Staffing) -> tuple[str, ...]:
    """The columns that say who sits where."""
    return ("round", *SEAT_COLUMNS) if staffing.team_rounds else SEAT_COLUMNS


def recommended_row(outcome: Outcome) -> int | None:
    """Where the recommended solution stands in the front; None if the front is empty."""
    if outcome.front.empty:
        return None
    return int(outcome.front["solution"].tolist().index(outcome.recommended))


def people_columns(staffing: Staffing) -> pd.DataFrame:
    """The people's own columns; one that clashes with ours, say `team`, is `team (input)`."""
    names = [str(name) for name in staffing.people.columns]
    for position, name in enumerate(names):
        if name.strip().casefold() in seat_columns(staffing):
            name = f"{name.strip()} (input)"
            while name.casefold() in (other.casefold() for other in names):
                name += " (input)"
            names[position] = name
    return staffing.people.set_axis(names, axis="columns").reset_index(drop=True)


def seats_in_order(staffing: Staffing, row: int) -> NDArray[np.intp]:
    """The filled seats of the solution in `row` of the front (from 0).

    Teams come in order; within one, roles in order and then the others as the input lists them.
    """
    seats = np.flatnonzero(staffing.holders[row] >= 0)
    roles = np.array(staffing.seat_roles, dtype=object)[seats]
    ranks = np.where(roles == "", staffing.holders[row, seats], -1)
    return seats[np.lexsort((ranks, staffing.seat_team[seats]))]


def teams_table(staffing: Staffing, row: int) -> pd.DataFrame:
    """The solution in `row` of the front, with a line for each of its `seats_in_order`."""
    seats = seats_in_order(staffing, row)
    people = staffing.holders[row, seats]
    table = pd.DataFrame(
        {
            "team": [staffing.team_names[team] for team in staffing.seat_team[seats]],
            "person": [staffing.ids[person] for person in people],
            "role": [staffing.seat_roles[seat] for seat in seats],
        },
        dtype="str",
    )
    if staffing.team_rounds:
        table.insert(0, "round", np.array(staffing.team_rounds)[staffing.seat_team[seats]])
    own = people_columns(staffing)
    if own.columns.empty:
        return table
    return pd.concat([table, own.iloc[people].reset_index(drop=True)], axis="columns")


def solutions_table(staffing: Staffing) -> pd.DataFrame:
    """`solution` (from 1) and the `seat_columns` for each filled seat of the whole front."""
    fields = [
        (name, pa.large_string() if name in SEAT_COLUMNS else pa.int64())
        for name in ("solution", *seat_columns(staffing))
    ]
    return coded_solutions(staffing).cast(pa.schema(fields)).to_pandas()


def coded_solutions(staffing: Staffing) -> pa.Table:
    """`solutions_table` with dictionary-encoded text, as a front may have millions of seats."""
    filled = staffing.holders >= 0
    role_codes, roles = pd.factorize(pd.Series(staffing.seat_roles, dtype=object))
    columns = {"solution": pa.array(np.repeat(np.arange(1, len(filled) + 1), filled.sum(axis=1)))}
    if staffing.team_rounds:
        rounds = np.array(staffing.team_rounds)[staffing.seat_team]
        columns["round"] = pa.array(np.broadcast_to(rounds, filled.shape)[filled])
    team_codes, teams = pd.factorize(pd.Series(staffing.team_names, dtype=object))
    for name, codes, words in (
        ("team", team_codes.astype(np.int32)[staffing.seat_team], tuple(teams)),
        ("person", staffing.holders, staffing.ids),
        ("role", role_codes.astype(np.int32), tuple(roles)),
    ):
        columns[name] = pa.DictionaryArray.from_arrays(
            np.broadcast_to(codes, filled.shape)[filled], pa.array(words, pa.string())
        )
    return pa.table(columns)
