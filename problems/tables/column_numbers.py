"""Reads the words of a column as numbers, which must agree on the decimal mark and on %."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from problems.errors import InputError
from problems.tables.cells import Cells
from problems.tables.known_words import says
from problems.tables.number_parsing import Readings, decimal_mark, read_numbers
from problems.wording import listed

Note = Callable[[str], None]

_OUT_OF = r"^(?P<mark>\d+(?:[.,]\d\d?)?) ?/ ?(?P<most>\d*[05](?:[.,]0+)?)$"
_LABELLED = r"^(\d\d?)(?: - | ?[=:(] ?)\pL\D*$"


def as_numbers(
    words: pa.Array,
    cells: Cells,
    refusal: Callable[[np.ndarray, str], InputError],
    note: Note,
    column: str,
) -> np.ndarray:
    """Each word's number, or NaN for a blank. `refusal` makes the error for some of them."""
    readings = read_numbers(words)
    wrong = ~readings.is_number & pc.not_equal(words, "").to_numpy(False)
    if wrong.any() and cells.of_people:
        words = _bare(words, readings, note, column)
        readings = read_numbers(words)
        wrong &= ~readings.is_number
    if wrong.any() and readings.is_number.any():
        missing = missing_words(words.filter(wrong).to_pylist(), cells, note, column)
        wrong &= ~pc.is_in(words, pa.array(missing, words.type)).to_numpy(False)
    if wrong.any():
        blanks = ", or list the word in `blanks` under [people]" * cells.of_people
        raise refusal(wrong, f"is not a number. Correct it, or leave the cell blank{blanks}")
    values = np.where(np.isnan(readings.point), readings.comma, readings.point)
    if (ambiguous := readings.ambiguous).any():
        mark = _decimal_mark(words.filter(ambiguous), readings, cells, note)
        if mark is None:
            cause = "may have a decimal mark or a thousands mark. Write it without the "
            raise refusal(ambiguous, cause + "thousands mark, or with a fourth decimal")
        values[ambiguous] = (readings.point if mark == "." else readings.comma)[ambiguous]
    if readings.percent.any() and (wrong := ~readings.percent & (abs(values) > 1)).any():
        raise refusal(wrong, "has no % sign, while other cells have one. Use it in all or none")
    return values


def _bare(words: pa.Array, readings: Readings, note: Note, column: str) -> pa.Array:
    """The words, with marks such as "7 / 10" and ends of a scale such as "5 - Very" as numbers."""
    out_of = pc.extract_regex(words, _OUT_OF).drop_null()
    plain = readings.is_number.any()
    if not plain and len(out_of.field("most").unique()) == 1:
        pattern = _OUT_OF
    elif plain and 0 < pc.sum(pc.match_substring_regex(words, _LABELLED)).as_py() <= 3:
        pattern = _LABELLED
    else:
        return words
    bare = pc.replace_substring_regex(words, pattern, r"\1")
    at = pc.index(pc.not_equal(words, bare), True).as_py()
    note(f"in {column!r}, cells such as {words[at].as_py()!r} are read as {bare[at].as_py()}")
    return bare


def missing_words(words: list[str], cells: Cells, note: Note, column: str) -> list[str]:
    """Those of the words among people's numbers that say there is none, such as n/a."""
    missing = [word for word in dict.fromkeys(words) if cells.of_people and says(word, "missing")]
    if missing:
        note(
            f"in {column!r}, {listed(map(repr, missing))} will count as blank, not as 0. If a "
            "number is meant, write it in the table"
        )
    return missing


def _decimal_mark(ambiguous: pa.Array, readings: Readings, cells: Cells, note: Note) -> str | None:
    example = ambiguous[0].as_py()
    if cells.stores_numbers and not pc.any(pc.match_substring(ambiguous, ",")).as_py():
        return "."
    mark = decimal_mark(
        readings, example, cells.separator, lambda: read_numbers(cells.words).marks()
    )
    if mark and not readings.marks() and (mark == "," or "," in example or example[-1] == "0"):
        meaning = "a decimal mark" if mark in example else "a thousands mark"
        note(f"read numbers such as {example!r} as having {meaning}")
    return mark
