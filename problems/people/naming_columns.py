"""Finds the columns that name others on the list, whether or not the problem uses them."""

import re
from collections import Counter
from collections.abc import Sequence

from problems.jit.arrays import Longs
from problems.people.columns import Column
from problems.people.typed_names import NameReader
from problems.tables import Table
from problems.tables.exports.cell_shapes import is_full_name, is_tick, most, shape
from problems.tables.known_words import mentions, says

_SAMPLE = 2_000  # different cells of a column, by which it is judged
_NUMERIC = 200  # only among this many first columns may plain numbers be ids
_LARGE = 5_000  # among more people than this, only a header can mark a column of few values


def columns_naming_others(
    table: Table, rows: Longs, own: Sequence[str | None], reader: NameReader
) -> dict[str, float | None]:
    """The columns that name people, but for each row's `own` names and codes.

    Each comes with the share of its answers that name someone on the list, or with None if it is
    its header that does.
    """
    headers = dict.fromkeys([*table.worded_columns(), *table.columns[:_NUMERIC]])
    numbered = any(name.isdigit() for name in reader.directory.ids[:5]) or len(rows) <= _LARGE
    shares = {
        header: _share(Column(table, header, rows), reader)
        for header in (headers if numbered else table.worded_columns())
        if header not in own
    }
    found = {header: share for header, share in shares.items() if share is not None}
    return {**dict.fromkeys(_headed_by_classmates(table, own, reader)), **found}


def _headed_by_classmates(table: Table, own: Sequence[str | None], reader: NameReader) -> list[str]:
    """The columns of a grid with one for each classmate, as in "Work with? [Ann Lee]"."""
    least = max(3, len(table) // 3)
    if len(table.columns) <= least or len(table) > _LARGE:
        return []
    spoken = {
        header: people
        for header in table.columns
        if header not in own and (people := reader.spoken_of(table.question(header)))
    }
    # A word of the question itself may be someone's name, so the columns must differ in whom.
    whom = {frozenset().union(*people) for people in spoken.values()}
    return list(spoken) if len(whom) >= least else []


def _share(column: Column, reader: NameReader) -> float | None:
    """The share of a column's answers that name someone else, or None if they do so by chance.

    One full name is proof. Given names and short ids may also be towns, grades or ratings.
    """
    question = column.table.question(column.header)
    asks_who, large = mentions(question, "who"), len(column.rows) > _LARGE
    if large and not asks_who and not _holds_exact_names(column, reader):
        return None
    cells = column.text()
    times = Counter(filter(None, cells))
    askers = {cell: asker for asker, cell in enumerate(cells) if cell}
    items, naming, own, proof = [], [], 0, False
    for cell, asker in list(askers.items())[:_SAMPLE]:
        for typed in [] if says(cell, "nobody") else reader.names_in(cell):
            kind, people = reader.meaning(
                typed, asker, slips=asks_who or (" " in typed and not large)
            )
            items += [typed] * (kind != "nobody")
            if people == (asker,) or (people and reader.names_in_full(typed, asker)):
                own += 1
            elif people:
                naming.append(typed)
                remark = len(typed.split()) > 3 and times[cell] == 1
                proof = proof or remark or any(reader.names_in_full(typed, each) for each in people)
    if (own > 4 * len(naming) and not asks_who) or not items:
        return None
    share = len(naming) / len(items)
    varied = 2 * len(set(items)) > len(items) and 2 * len(askers) > times.total()
    if not large and (
        asks_who or not mentions(question, "attribute", "project", "choice", "times")
    ):
        proof = proof or _speaks_of_others(askers, times, varied, reader)
    if not naming:
        # They may have left or go by a nickname, but whom people named is still theirs to keep.
        names = any(map(is_full_name, items)) or (varied and any(map(_may_be_a_name, items)))
        return 0 if proof or (asks_who and names and not own) else None
    if not proof and all(len(typed) == 1 or _is_amount(typed) for typed in naming):
        # Where ids are small numbers, ratings look like ids, but use few of them, and often.
        many = 3 * len(set(items)) >= times.total()
        return share if asks_who and share > 0.5 and many else None
    return share if proof or asks_who or share > 0.5 else None


def _speaks_of_others(
    askers: dict[str, int], times: Counter[str], varied: bool, reader: NameReader
) -> bool:
    """Whether an answer holds a part of someone else's name.

    Among answers that are not `varied`, it may be a town or a subject, so it must read as a wish.
    """
    return any(
        asker not in people
        for cell, asker in list(askers.items())[:_SAMPLE]
        if varied or (times[cell] == 1 and mentions(cell, "not", "avoid", "prefer", "together"))
        if not says(cell, "nobody")
        for people in reader.spoken_of(cell)
    )


def _may_be_a_name(typed: str) -> bool:
    return shape(typed) == "name" and not is_tick(typed)


def _holds_exact_names(column: Column, reader: NameReader) -> bool:
    """A quick test for a long column, which needs no index of the names."""
    texts = column.table.different(column.header, _SAMPLE)
    if len(texts) < 50 or most(map(_is_amount, texts[:50])):
        return False
    parts = {part.strip().lower() for text in texts for part in (text, *re.split("[;,]", text))}
    return reader.directory.has_any(parts)


def _is_amount(cell: str) -> bool:
    return re.fullmatch(r"-?\d{1,3}|-?\d*[.,]\d+", cell) is not None
