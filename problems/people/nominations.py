"""Reads the columns in which people name one another."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from problems.errors import InputError
from problems.people.columns import Column
from problems.people.typed_names import Meaning, NameReader
from problems.tables import fold
from problems.tables.exports.cell_shapes import is_full_name, most
from problems.tables.known_words import mentions
from problems.wording import counted, listed

_LISTED = 200


class TypedName(NamedTuple):
    """A name in a cell that is not exactly anyone's."""

    kind: str  # "guessed" as its one candidate, "unclear" among them, or "unknown"
    typed: str
    column: str
    row: int  # as the user sees it
    candidates: tuple[str, ...]  # ids

    @property
    def alias(self) -> str:
        """The key in `aliases` that settles it for this row alone. `typed` does for all rows."""
        return f"{self.typed} (row {self.row})"


class Nominations(NamedTuple):
    """By person, whom they named in one column; and the names that were not exact."""

    people: list[list[int]]
    inexact: list[TypedName]


def read_nominations(column: Column, reader: NameReader, aliases: Mapping[str, str]) -> Nominations:
    """Whom each person named. `aliases` settle names: an id for each, or "" for nobody."""
    directory, table = reader.directory, column.table
    settled = {
        fold(typed): Meaning(
            "exact", (directory.position(person, None, f"[people] alias {typed!r}"),)
        )
        if person
        else Meaning("nobody")
        for typed, person in aliases.items()
    }
    found = Nominations([], [])
    for asker, cell in enumerate(column.text()):
        people: list[int] = []
        row = table.number(column.rows[asker]) if cell else 0
        for typed in [cell] if settled and fold(cell) in settled else reader.names_in(cell):
            alias = settled and (
                settled.get(fold(f"{typed} (row {row})")) or settled.get(fold(typed))
            )
            kind, meant = alias or reader.meaning(typed, asker)
            people += meant if kind != "unclear" else ()
            if kind not in ("exact", "nobody"):
                ids = tuple(directory.ids[person] for person in meant)
                found.inexact.append(TypedName(kind, typed, column.header, row, ids))
        found.people.append(list(dict.fromkeys(people)))
    return found


def notes_on(column: Column, found: Nominations) -> list[str]:
    """What was guessed or dropped. Notes reach the results, so they name nobody who is placed."""
    where, notes = f"{column.table.file}, column {column.header!r}", []
    unknown = [name.typed for name in found.inexact if name.kind == "unknown"]
    mistaken = not mentions(column.table.question(column.header), "who") or most(
        map(is_full_name, unknown)
    )
    if mistaken and len(unknown) > max(3, len(found.people) / 4) and not any(found.people):
        raise column.error(
            f"it should name people, but {unknown[0]!r} matches nobody, nor does any other cell."
        )
    if unknown:
        names = [repr(text) for text in dict.fromkeys(unknown) if len(text.split()) < 4]
        which = f": {listed(names)}" if names else ""
        notes.append(
            f"{where}: {counted(len(unknown), 'wish', 'wishes')} for someone not on the list will "
            f"not count{which}. If someone on it is meant, say who in `aliases` under [people]."
        )
    if guessed := sum(name.kind == "guessed" for name in found.inexact):
        notes.append(
            f"{where}: {counted(guessed, 'name is', 'names are')} not given exactly, and taken for "
            "the one person who fits. `islands check` lists them, and `aliases` under [people] "
            "overrules them."
        )
    return notes


def unclear_error(names: Sequence[TypedName], file: str, reader: NameReader) -> InputError:
    """One error that lists all the names that need a decision."""
    directory = reader.directory
    lines = [
        f"  row {name.row}, column {name.column!r}: {name.typed!r} could be "
        f"{directory.either(map(directory.position, name.candidates[:6]))}."
        for name in names[:_LISTED]
    ]
    lines += [f"  and {len(names) - _LISTED:,} more."] if len(names) > _LISTED else []
    example = f'aliases = {{ "{names[0].alias}" = "{names[0].candidates[0]}" }}'
    return InputError(
        "\n".join(
            [
                f"{counted(len(names), 'name needs', 'names need')} a decision:",
                *lines,
                f'Correct the table, or say who is meant ("" for nobody) under [people]: {example}',
            ]
        ),
        file,
    )
