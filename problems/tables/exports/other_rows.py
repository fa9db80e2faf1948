"""Finds the rows of a table of people that are not people: totals, remarks and test students."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np

from problems.tables.cells import Cells
from problems.tables.exports.cell_shapes import DATE, is_tick, most, shape, usual_shape, variety
from problems.tables.known_words import mentions, month_of, says

_EDGE = 8  # totals and the like are among this many first or last rows
_READ_WHOLE = 5_000  # of a longer table, only the edges are looked at
_SAMPLE = 200
_FIGURE = re.compile(r"[+-]?\d[\d.,]*([eE][+-]?\d+| ?%|([:/]\d+)*)")


def other_rows(body: Cells) -> dict[int, str]:
    """By position, why each row that is not a person is not."""
    count = len(body.index)
    if count < 3:
        return {}
    body = body.columns(slice(_SAMPLE))
    if start := _comments_from(body):
        comments = dict.fromkeys(range(start, count), "a comment under the table")
        return other_rows(body.rows(slice(start))) | comments
    # A column that is the same in every row tells nothing about any of them.
    differs = (body.index != body.index[0]).any(axis=0)
    body = body.columns(np.r_[0, np.flatnonzero(differs[1:]) + 1])
    at_edges = sorted({*range(min(_EDGE, count)), *range(max(count - _EDGE, 0), count)})
    looked_at = range(count) if count <= _READ_WHOLE else at_edges
    rows = dict(zip(looked_at, body.rows(np.array(looked_at)).text(), strict=True))
    sample = list(zip(*body.rows(slice(_SAMPLE)).text(), strict=True))
    names = [
        at
        for at, cells in enumerate(sample[:12])
        if 2 * sum(shape(cell) == "name" for cell in cells) > len(cells) and variety(cells) > 0.5
    ][:2]
    times = Counter(map(_label, rows.values()))
    found = {at: why for at, row in rows.items() if (why := _by_itself(row, names, times))}
    spaced = {cell for row in rows.values() for cell in row if " " in cell and len(cell) < 30}
    previews = {cell for cell in spaced if says(cell, "preview")}
    found |= {
        at: "a preview of the survey" for at, row in rows.items() if previews.intersection(row)
    }
    if body.across:
        found = _beside_the_grid(rows) | found
    for edge in (at_edges[::-1][:_EDGE], at_edges[:_EDGE]):
        labelled = {at for at in edge if says(_label(rows[at]), "summary", "summary or name")}
        for at in (at for at in edge if at not in found):
            others = [
                row for n, row in rows.items() if n != at and n not in found and n not in labelled
            ]
            beside = at - 1 in labelled or at + 1 in labelled
            gaps = _gaps(rows[at], others, rows.get(at + 1))
            if not (why := _by_the_others(rows[at], others, gaps, at < count / 2, beside)):
                break
            found[at] = why
    return found if len(found) < count else {}


def _comments_from(body: Cells) -> int:
    """The row that heads a poll's comments, after an empty row, or 0 if there is none."""
    after_gaps = np.flatnonzero(np.diff(body.row_numbers) > 1)[-_SAMPLE:] + 1
    rows = ((at, body.row(at)) for at in after_gaps.tolist())
    return next((at for at, row in rows if says("".join(row), "comments")), 0)


def _beside_the_grid(rows: dict[int, list[str]]) -> dict[int, str]:
    """In a grid of ticks that has people along its top, the columns that are not people."""
    ticks = {
        at: 2 * sum(not is_tick(cell) for cell in row[1:] if cell) < len(row) - 1
        for at, row in rows.items()
    }
    if 2 * sum(ticks.values()) <= len(rows):
        return {}
    return {
        at: "it is not part of the poll" if row[0] else "it has no name"
        for at, row in rows.items()
        if not row[0] or (" " not in row[0] and not ticks[at]) or says(row[0], "comments")
    }


def _label(row: list[str]) -> str:
    """The first cell that is not a number."""
    return next((cell for cell in row if cell and not _is_figure(cell)), "")


def _by_itself(row: list[str], names: list[int], times: Counter[str]) -> str | None:
    parts = [row[at] for at in names]
    if any(says(name, "test student") for name in (*parts, " ".join(parts), _label(row))):
        return "a test student"
    filled = [cell for cell in row if cell]
    if len(filled) > 1 and all(re.fullmatch(r"\D+: \d+", cell) for cell in filled):
        return "a count of the others"
    label, rest = _label(row), [cell for cell in row if cell and cell != _label(row)]
    # After an id, or in several rows, a word such as "Average" is someone's answer.
    leads = label in parts or (row[0] in ("", label) and times[label] < 2)
    if any(says(name, "marks possible") for name in (*parts, label * leads)):
        return "the highest possible marks"
    if leads and says(label, "summary") and all(map(_is_figure, rest)) and (rest or row[0]):
        return "a summary of the others"
    heading = mentions(label, "section", "list of people") and re.search(r" (\w|\w?\d+\w?)$", label)
    if heading and not rest and names:
        return "a heading"
    if not rest and row[0] and 0 in names and shape(label) == "text":
        counts = re.search(r"\d", label) and mentions(label, "list of people")
        if counts or DATE.search(label) or re.search(r":|(\S+ ){7}", label):
            return "a remark"
    return None


def _is_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(cell)) or says(cell, "missing") or cell[0] + cell[-1] == "()"


def _gaps(row: list[str], others: list[list[str]], below: list[str] | None) -> int:
    """How many cells a row lacks that all the others have."""
    if any(map(_is_date, row)):  # a gradebook puts the points under the dates, with the same gaps
        others = [other for other in others if other is not below]
    return sum(not cell and all(rest) for cell, *rest in zip(row, *others, strict=True))


def _is_date(cell: str) -> bool:
    worded = re.fullmatch(r"[\d .,-]*([^\W\d]+)[ .,-]+\d[\d ,]*", cell)
    return bool(DATE.fullmatch(cell) or (worded and month_of(worded[1])))


def _by_the_others(
    row: list[str], others: list[list[str]], gaps: int, top: bool, beside: bool
) -> str | None:
    """Judge a row at the edge by how it stands to the rest. `beside`: a summary is next to it."""
    if len(others) < 3:
        return None
    columns = [
        (cell, rest, usual_shape(rest[:_SAMPLE])) for cell, *rest in zip(row, *others, strict=True)
    ]
    if gaps and any(_is_hash(cell) and not any(map(_is_hash, rest)) for cell, rest, _ in columns):
        return "a test student"
    label = _label(row)
    filled = [column for column in columns if column[0] not in ("", label)]
    if shape(label) == "email" or (row[0] and not label):
        return None
    dates = sum(_is_date(cell) and usual == "number" for cell, _, usual in columns)
    if top and gaps and dates and dates + 1 >= sum(map(bool, row)):
        return "the dates of the marks"
    if not all(_is_figure(cell) for cell, _, _ in filled):
        return None
    figures = [(cell, rest, usual) for cell, rest, usual in filled if cell[0].isdigit()]
    if not figures:
        return None
    word = says(label, "summary or name")
    under_words = [not any(re.search(r"\d", other) for other in rest) for _, rest, _ in figures]
    if most(under_words) and (word or len(figures) > 1 or figures[0][0] == str(len(others))):
        return "a count of the others"
    numbers = [(_numbers([cell]), _numbers(rest)) for cell, rest, _ in figures]
    pairs = [(own[0], rest) for own, rest in numbers if len(own) and len(rest) > 2]
    if not pairs:
        return None
    if top and gaps > 1 and all(own >= rest.max() for own, rest in pairs):
        return "the highest possible marks"
    if gaps > 1 and all(abs(own - rest.mean()) <= 0.051 and own % 1 for own, rest in pairs):
        return "a summary of the others"
    full_names = most(" " in _label(other) for other in others)
    stands_out = bool(gaps or beside or full_names)
    return "a summary of the others" if _sums_up(pairs, word, stands_out) else None


def _sums_up(pairs: list[tuple[float, np.ndarray]], word: bool, stands_out: bool) -> bool:
    """Whether each number is a statistic of its column, and not just by chance.

    Someone's marks may well be the highest or the mean, even if they are called Max.
    """
    if all(np.isclose(own, rest.sum()) for own, rest in pairs):
        return word or (
            (len(pairs) > 1 or stands_out) and all(own > rest.max() for own, rest in pairs)
        )
    if all(abs(own - rest.mean()) <= (0.5 if word else 0.051) for own, rest in pairs):
        odd = any(own % 1 and not (2 * rest % 1).any() and 2 * own % 1 for own, rest in pairs)
        return odd or (word and stands_out)
    statistics = (len, np.max, np.min)
    return (
        word
        and stands_out
        and any(all(own == of(rest) for own, rest in pairs) for of in statistics)
    )


def _numbers(cells: list[str]) -> np.ndarray:
    numbers = []
    for cell in cells:
        with suppress(ValueError):
            numbers.append(float(cell.replace(",", ".").rstrip("% ")))
    values = np.array(numbers)
    return values[np.isfinite(values)]


def _is_hash(cell: str) -> bool:
    """Whether a cell is a login such as a gradebook makes up for its test student."""
    return re.fullmatch(r"(?=.*[a-f])(?=.*\d)[0-9a-f]{14,64}", cell) is not None
