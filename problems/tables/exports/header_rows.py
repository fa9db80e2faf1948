"""Decides which rows are the header of a table of people: none, one or several."""

import re
from collections import Counter
from collections.abc import Sequence

from problems.tables.exports.cell_shapes import (
    is_full_name,
    is_tick,
    is_time,
    most,
    shape,
    usual_shape,
    variety,
)
from problems.tables.known_words import mentions, says
from problems.tables.text_matching import fold

Rows = Sequence[list[str]]

_TYPED = ("number", "email", "timestamp", "date", "code")
_ADDRESS = re.compile(r"\w@\w")
_ABOUT_PEOPLE = ("id", "email", "first name", "last name", "name", "list of people")


def is_header(row: list[str], below: Rows) -> bool | None:
    """Whether a row is a header, and not one more like those below. None if nothing shows it."""
    if not below:
        return True
    columns = [(cell, rest, usual_shape(rest)) for cell, *rest in zip(row, *below, strict=True)]
    columns = [column for column in columns if column[0]]
    if any(shape(cell) == usual == "email" for cell, _, usual in columns):
        return False
    if any(all(_ADDRESS.search(each) for each in (cell, *rest)) for cell, rest, _ in columns):
        return False
    like_the_rest = False
    for cell, rest, usual in columns:
        recurs = fold(cell) in map(fold, rest)
        if usual in _TYPED and shape(cell) in ("name", "text") and not says(cell, "missing"):
            if not recurs:
                return True
        elif usual == "number" and shape(cell) == "code":
            return True
        elif not recurs and not (usual == "code" and _outline(cell) in map(_outline, rest)):
            names = usual == "name" and variety(rest) > 0.6
            if names and is_full_name(cell) and mentions(cell, "list of people") and not row[1:]:
                return None  # "Biology Class" is a header, but "Anna List" is not
            if mentions(cell, *_ABOUT_PEOPLE) or (mentions(cell, "usual") and not names):
                return True
        numbered = usual == "text" and most(_outline(each) == _outline(cell) for each in rest)
        like_the_rest |= (numbered and cell[0].isdigit()) or (
            usual in _TYPED and says(cell, "missing")
        )
        like_the_rest |= recurs or (usual in _TYPED and shape(cell) == usual)
    if not row[0] and all(cells[0] for cells in below):
        return True
    return _unlike_the_names(columns, like_the_rest)


def _unlike_the_names(columns: Sequence[tuple[str, list[str], str]], like: bool) -> bool | None:
    """The same question where no known word helps. `like`: some cell is like those below it."""
    names = [
        (cell, rest) for cell, rest, usual in columns if usual == "name" and variety(rest) > 0.6
    ]
    if any(cell.endswith(("?", ":")) for cell, _, _ in columns):
        return True
    if any(shape(cell) != "name" for cell, _ in names):
        return None
    if any(_case(cell) not in map(_case, rest) for cell, rest in names if len(rest) > 2):
        return None
    if like:
        codes = [(cell, rest) for cell, rest, usual in columns if usual == "code"]
        return any(_outline(cell) not in map(_outline, rest) for cell, rest in codes[:1])
    if len(names) < len(columns) and not any(is_full_name(cell) for cell, _ in names):
        return None if names else True
    for cell, rest in names:
        keys = [fold(name) for name in rest if name]
        if len(keys) > 5 and keys == sorted(keys) and fold(cell) > keys[0]:
            return None
        if " " not in cell and most(" " in key for key in keys) and not _belongs(cell, keys):
            return None
    return False


def _belongs(word: str, names: list[str]) -> bool:
    """Whether one word over full names is a name too: someone bears it, or it leads their order."""
    if says(word, "name header"):
        return False
    in_order = len(names) >= 10 and [fold(word), *names] == sorted([fold(word), *names])
    return in_order or any(fold(word) in re.split("[ ,]", name) for name in names)


def _case(cell: str) -> tuple[bool, bool]:
    cell = re.sub(r"(?<=\w) \(.*", "", cell)
    return cell.isupper(), cell.split()[-1].islower() if cell else False


def _outline(cell: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", cell))


def continues_header(header: list[str], row: list[str], below: Rows) -> bool:
    """Whether the row under a header is more of it, such as kinds of answer, options or units."""
    filled = [cell for cell in row if cell]
    if len(below) < 2 or any(shape(cell) in ("email", "timestamp") for cell in filled):
        return False
    columns = [(cell, rest, usual_shape(rest)) for cell, *rest in zip(row, *below, strict=True)]
    # Everyone else has a time or a code, or at least the first cell.
    gap = any(
        not cell and all(rest)
        for at, (cell, rest, usual) in enumerate(columns)
        if not at or usual in ("timestamp", "code")
    )
    if (gap or not row[0]) and any(says(cell, "second header") for cell in filled):
        return True
    stamps = [cell for cell, rest, usual in columns if usual == "timestamp" and all(rest)]
    if stamps and all(shape(cell) == "name" and not says(cell, "missing") for cell in stamps):
        return True
    if not gap or (row[0] and not stamps):
        return False
    # An option's own column holds that option and nothing else, so it does not count as recurring.
    if any(cell and cell in rest and len(set(rest) - {""}) > 1 for cell, rest, _ in columns):
        return False
    return (
        any(cell and not above for cell, above in zip(row, header, strict=True))
        or any(usual in _TYPED and shape(cell) in ("name", "text") for cell, _, usual in columns)
        or (bool(stamps) and len(filled) > len(set(filled)))
        or (bool(stamps) and any(cell and variety(rest) < 0.5 for cell, rest, _ in columns))
    )


def poll_header(top: Rows) -> range | None:
    """The rows of months, days and times above a grid of ticks, if there are several."""
    if len(top[0]) < 3:
        return None
    timed = [at for at, row in enumerate(top[:-1]) if most(map(is_time, row[1:]))]
    last = next((at for at in timed if _is_grid_of_ticks(top[at + 1 : at + 4])), None)
    if last is None:
        return None
    first = last
    while first and any(above := top[first - 1][1:]):
        if top[first - 1][0] and not most(is_time(cell) for cell in above if cell):
            break
        first -= 1
    return range(first, last + 1) if first < last else None


def _is_grid_of_ticks(rows: Rows) -> bool:
    cells = [cell for row in rows for cell in row[1:]]
    return all(row[0] for row in rows) and not any(map(is_time, cells))


def joined(rows: Rows, between: str) -> list[str]:
    """One header from several rows. An upper cell also holds for the blanks to its right."""
    *upper, last = ([cell * (not says(cell, "second header")) for cell in row] for row in rows)
    parts: list[list[str]] = [[] for _ in last]
    for row in upper:
        held = ""
        for at, cell in enumerate(row):
            parts[at].append(cell or (held if last[at] else ""))
            held = cell or held if at else ""
    return [
        between.join(dict.fromkeys(filter(None, (*above, cell))))
        for above, cell in zip(parts, last, strict=True)
    ]


def runs_across(header: list[str], below: Rows) -> bool:
    """Whether the people stand along the top, over rows of times or of facts about them."""
    people, side = header[1:], [row[0] for row in below]
    if len(people) < 2 or not side or variety(people) < 0.8:
        return False
    if not most(shape(cell) in ("name", "email") and not is_time(cell) for cell in people):
        return False
    if 3 * sum(mentions(cell, *_ABOUT_PEOPLE, "usual") for cell in people) > len(people):
        return False
    if most(map(is_time, side)):
        cells = Counter(cell for row in below if is_time(row[0]) for cell in row[1:] if cell)
        return most(map(is_tick, cells.elements())) or len(cells) == 1
    known = sum(mentions(cell, *_ABOUT_PEOPLE, "usual") for cell in side)
    return len(people) > len(side) and 2 * known >= len(side) and variety(side) == 1
