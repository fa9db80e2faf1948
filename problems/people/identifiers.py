"""Finds the columns that say who each row is: addresses, codes, names and times of answering."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from problems.tables import Table, fold
from problems.tables.exports.cell_shapes import most, repeats_others, usual_shape, variety
from problems.tables.known_words import mentions, says

_SAMPLE = 200  # rows, and columns


class Identifiers(NamedTuple):
    """The headers of the columns that tell people apart, by what they hold."""

    emails: list[str]
    codes: list[str]  # such as student numbers and logins
    name: list[str]  # a full name, or its parts with the given name first
    timestamps: list[str]
    counters: list[str]  # they number the answers, not the people

    @property
    def personal(self) -> list[str]:
        """The columns that belong to a person, however often they answer."""
        return [*self.emails, *self.codes, *self.name]


def find_identifiers(table: Table) -> Identifiers:
    """Judge each column by its first cells, and by its question where cells cannot tell."""
    head = table.take(range(min(len(table), _SAMPLE)))
    headers: dict[str, str] = {}
    for column in table.columns[:_SAMPLE]:
        question = table.question(column)
        headers[column if question in headers else question] = column
    found = _find({question: head.text(column) for question, column in headers.items()})
    return Identifiers(*([headers[question] for question in each] for each in found))


def _find(cells: dict[str, list[str]]) -> Identifiers:
    order = list(cells)
    cells = {column: text for column, text in cells.items() if 2 * text.count("") <= len(text)}
    varied = {
        column: text
        for column, text in cells.items()
        if variety(text) >= (0.3 if "@" in text[0] else 0.5)
    }
    shapes = {column: usual_shape(text) for column, text in varied.items()}
    stamps = [
        column
        for column, shape in shapes.items()
        if shape == "timestamp"
        or (shape in ("date", "number") and mentions(column, "timestamp"))
        or (shape == "date" and column == order[0] and not mentions(column, "birthday"))
    ]
    of_others = _of_classmates(
        {
            column: text
            for column, text in varied.items()
            if _is_own(column) and (shapes[column] in ("name", "email") or mentions(column, "id"))
        }
    )
    cells = {column: text for column, text in cells.items() if column not in of_others}
    own = [
        column for column in varied if column in cells and column not in stamps and _is_own(column)
    ]
    emails = [
        column
        for column in own
        if shapes[column] == "email" or (shapes[column] == "text" and mentions(column, "email"))
    ][:1]
    codes, counters = list[str](), list[str]()
    for column in own:
        if column not in emails and _is_code(column, varied[column], shapes[column]):
            before = bool(stamps) and order.index(column) < order.index(stamps[0])
            unnamed = fold(column) == "id" or not mentions(column, "id")
            counts = mentions(column, "counter") or (
                before and unnamed and variety(varied[column]) == 1
            )
            (counters if counts and stamps else codes).append(column)
    words = {
        column: text
        for column, text in cells.items()
        if column not in (*emails, *codes, *counters, *stamps) and _is_own(column)
    }
    particles = [column for column in order if mentions(column, "name particle")]
    return Identifiers(emails, codes, _name(words, particles), stamps, counters)


def full_names(table: Table, columns: Sequence[str]) -> list[str]:
    """Each row's cells in these columns, joined by spaces."""
    if len(columns) < 2:
        return table.text(columns[0]) if columns else [""] * len(table)
    return [" ".join(filter(None, parts)) for parts in zip(*map(table.text, columns), strict=True)]


def other_names(table: Table, found: Identifiers, id_column: str | None) -> list[list[str]]:
    """Columns of the names that people go by beside their id. "Lee, Ann" is also "Ann Lee"."""
    names = full_names(table, found.name)
    if found.emails and not found.name:  # ann.lee@ may be all that there is of Ann Lee
        names = [re.sub(r"@.*|[._\d]", " ", cell) for cell in table.text(found.emails[0])]
        names = [name if len(name.split()) > 1 else "" for name in names]
    turned = [" ".join(name.split(",")[::-1]) if "," in name else "" for name in names]
    others = [*found.emails, *found.codes, *found.counters[:1], *found.timestamps[:1]]
    # Earlier results may know people by the first column, so a time or a counter counts there.
    others = [column for column in others if column in (*found.personal, table.columns[0])]
    return [names, turned, *(table.text(column) for column in others if column != id_column)]


def _is_own(header: str) -> bool:
    """Whether a header may be of the person who answered, and not of a parent or a friend."""
    if mentions(header, "own"):
        return True
    choice = mentions(header, "choice") and not mentions(header, "email", "name")
    return not choice and not mentions(header, "someone else", "avoid", "who")


def _of_classmates(cells: dict[str, list[str]]) -> set[str]:
    """Of columns that draw on the same names, addresses or codes, all but people's own."""

    def ownness(column: str) -> tuple[bool, bool, int, int]:
        different = len(set(cells[column]) - {""})
        return mentions(column, "own"), says(column, "name header"), different, -len(column)

    ranked = sorted(list(cells)[:30], key=ownness, reverse=True)
    return {
        column
        for at, column in enumerate(ranked)
        if any(repeats_others(cells[column], cells[other]) for other in ranked[:at])
        # Given names may well be other people's surnames.
        and not says(column, "name header")
        and not (mentions(column, "first name", "last name") and len(column.split()) < 3)
    }


def _is_code(header: str, cells: list[str], shape: str) -> bool:
    if mentions(header, "id", "counter"):
        return not mentions(header, "earlier team", "section", "project")
    if variety(cells) < 0.8 or mentions(header, "usual", "bookkeeping", "birthday"):
        return False
    if shape == "number":  # unlike amounts, they are long, of one length and hardly ever round
        lengths = {len(cell) for cell in cells if cell}
        whole = most(cell.isdigit() for cell in cells) and not most(
            cell.endswith("0") for cell in cells
        )
        return whole and len(lengths) == 1 and min(lengths) > 4
    return shape == "code"


def _name(cells: dict[str, list[str]], particles: list[str]) -> list[str]:
    def headed(entry: str) -> list[str]:
        return [column for column in cells if mentions(column, entry)]

    firsts, lasts = headed("first name"), headed("last name")
    if "second" in map(fold, cells):  # "First" is then a choice, and no name
        firsts = [column for column in firsts if fold(column) != "first"]
    both = [column for column in firsts if column in lasts]  # "First and last name"
    plain = [column for column in headed("name") if column not in firsts + lasts]
    plain = [column for column in both + plain if variety(cells[column]) >= 0.3 or firsts or lasts]
    firsts, lasts = ([column for column in part if column not in both] for part in (firsts, lasts))
    plain.sort(key=lambda column: not mentions(column, "pupil"))  # a parent may have answered
    surname = lasts[:1] + [column for column in lasts[1:2] if mentions(column, "rank 2")]
    if firsts and lasts:
        return [firsts[0], *particles[:1], *surname]
    if plain and (part := firsts or lasts):
        # Beside a surname, "Name" is the given name; beside "Vorname", it is the surname.
        pairs = zip(cells[plain[0]], cells[part[0]], strict=True)
        if not most(fold(half) in fold(whole) and " " in whole for whole, half in pairs):
            return [firsts[0], plain[0]] if firsts else [plain[0], *surname]
    names = [
        column
        for column, text in cells.items()
        if variety(text) >= 0.6 and most(text) and usual_shape(text) == "name"
        if not mentions(column, "usual", "bookkeeping", "prefer", "place", "times")
    ]
    # Everyone has a name of their own, while some are wished for twice and others not at all.
    full = [column for column in names if most(" " in cell for cell in cells[column])]
    fullest = sorted(full, key=lambda column: -len(set(cells[column]) - {""}))
    found = (plain or firsts or lasts or (fullest if full[:1] == names[:1] else names))[:1]
    if not found or most(" " in cell for cell in cells[found[0]]):
        return found
    # One word each: the other half of the name may stand next to it, under an unknown header.
    order, known = list(cells), set(cells[found[0]])
    for column in names:
        is_next = order.index(column) == order.index(found[0]) + 1
        if is_next and not most(cell in known for cell in cells[column]):
            return [*found, column]
    return found
