"""The people of a problem with no `[people]` table, taken from the files that it does have."""

import numpy as np
import pandas as pd

from problems.errors import InputError
from problems.limits import check_people
from problems.people.pair_data import matrix_labels
from problems.people.roster import Roster
from problems.spec.criteria import PairSpec
from problems.spec.input_files import Sources
from problems.spec.schema import ProblemSpec
from problems.tables import Table, fold, read_table
from problems.teams.quotas import read_quotas

DEPARTMENT = "department"


def implied_roster(description: ProblemSpec, sources: Sources) -> Roster:
    """A roster of everyone whom the data names, or else of people numbered from 1.

    With quotas, the people are given to the departments in order, as many as each row adds up to.
    """
    teams = description.teams
    ids = _named(description, sources) or _of_matrix(description, sources)
    columns = {"id": ids}
    if teams.quotas:
        quotas = read_quotas(sources.grid(teams.quotas), teams.by)
        sizes = quotas.counts.sum(axis=1)
        check_people(int(sizes.sum()), quotas.file)
        if ids and len(ids) != sizes.sum():
            cause = f"the quotas add up to {sizes.sum():,}, but there are {len(ids):,} people."
            raise InputError(cause, quotas.file)
        labels = quotas.values or _numbered(len(sizes))
        columns = {"id": ids or _numbered(sizes.sum())}
        columns[teams.by or DEPARTMENT] = np.repeat(labels, sizes).tolist()
    if not columns["id"]:
        raise InputError("there are no people. Add [people] with a `file`.", description.file)
    table = read_table(pd.DataFrame(columns), name="the people (there is no [people] table)")
    return Roster(table, ["id"])


def _numbered(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _named(description: ProblemSpec, sources: Sources) -> list[str]:
    names: list[str] = []
    network = description.network
    if description.skills:
        names += sources.table(description.skills.file, expect=["person", "skill"]).text("person")
    if network and network.history:
        history = sources.table(network.history, expect=["project", "people"])
        names += [name for people in history.lists("people") for name in people]
    if network and network.ties:
        from problems.network import GRAPH_SUFFIXES, node_names

        if network.ties.lower().endswith(GRAPH_SUFFIXES):
            names += node_names(sources.upload(network.ties))
        else:
            names += _ends(sources.table(network.ties, expect=["from", "to"]))
    for goal in description.objectives:
        if not names and isinstance(goal, PairSpec) and goal.pairs:
            names += _ends(sources.table(goal.pairs, expect=["from", "to"]))
    spellings: dict[str, str] = {}
    for name in dict.fromkeys(names):
        spellings.setdefault(fold(name), name)
    return [name for name in spellings.values() if name]


def _ends(table: Table) -> list[str]:
    columns = ("source", "target") if table.find("source") else ("from", "to")
    return [name for ends in zip(*map(table.text, columns), strict=True) for name in ends]


def _of_matrix(description: ProblemSpec, sources: Sources) -> list[str]:
    for goal in description.objectives:
        if isinstance(goal, PairSpec) and goal.matrix:
            grid = sources.grid(goal.matrix)
            top, side = matrix_labels(grid, None)
            return side or top or _numbered(len(grid))
    return []
