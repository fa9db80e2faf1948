"""Parses numbers and years as people type them, with either decimal mark."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_CURRENCY = "[$€£¥₹]"
_SPACERS = " '’\u00a0\u202f\u2009"
_PLAIN = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
_DATE = re.compile(
    r"(?:(\d{4})(?:[-/]\d\d?|[-/.]\d\d?[-/.]\d\d?)"
    r"|(?:\d\d?[-/.] ?){1,2}(\d{4})"
    r"|(?:[^\W\d]+,? )?(?:\d\d?\w{0,2}\.?[- ])?[^\W\d]{3,}\.?[- ](?:\d\d?\w{0,2},? )?(\d{4}))"
    r"(?:,?[T ] ?\d\d?:\d\d.*)?"
)


class Readings(NamedTuple):
    """Each word's value with a decimal point and with a decimal comma, or NaN if it has none."""

    point: np.ndarray
    comma: np.ndarray
    percent: np.ndarray

    @property
    def is_number(self) -> np.ndarray:
        """Whether each word is a number under either decimal mark."""
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def ambiguous(self) -> np.ndarray:
        """Whether each word's value depends on the decimal mark, as that of 1,234 does."""
        return (self.point < self.comma) | (self.point > self.comma)

    def marks(self) -> set[str]:
        """The decimal marks that some word can only be read with."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        shown = {".": no_comma & ~no_point, ",": no_point & ~no_comma}
        return {mark for mark, words in shown.items() if words.any()}


def read_numbers(words: pa.Array) -> Readings:
    """Both readings of each word. Signs of currency and per cent are allowed; inf and nan not."""
    percent = pc.ends_with(words, "%").to_numpy(zero_copy_only=False)
    point, comma = np.full((2, len(words)), np.nan)
    # Most words are plain and cannot be thousands; these need one pass, not ten.
    plain = _matches(words, _PLAIN) & ~_matches(words, r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$")
    point[plain] = words.filter(plain).cast(pa.float64()).to_numpy()
    comma[plain] = np.where(_matches(words, r"\.")[plain], np.nan, point[plain])
    if not plain.all():
        rest = pc.replace_substring_regex(words.filter(~plain), "^[−–]", "-")
        affixes = f"^([+-]?){_CURRENCY}[ \u00a0]?|[ \u00a0\u202f]?(?:{_CURRENCY}|%)$"
        rest = pc.replace_substring_regex(rest, affixes, r"\1")
        point[~plain], comma[~plain] = _read(rest, ".", ","), _read(rest, ",", ".")
    for values in (point, comma):
        values[percent] /= 100
        values[np.isinf(values)] = np.nan
    return Readings(point, comma, percent)


def _matches(words: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(words, pattern).to_numpy(zero_copy_only=False)


def _read(words: pa.Array, decimal: str, thousands: str) -> np.ndarray:
    spacer = f"[{thousands}{_SPACERS}]"
    lakhs = "|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}" if thousands == "," else ""
    whole = f"([0-9]+|[1-9][0-9]{{0,2}}({spacer}[0-9]{{3}})+{lakhs})"
    valid = _matches(
        words, f"^[+-]?({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?$"
    )
    digits = pc.replace_substring_regex(words.filter(valid), spacer, "")
    values = np.full(len(words), np.nan)
    values[valid] = pc.replace_substring(digits, decimal, ".").cast(pa.float64()).to_numpy()
    return values


def decimal_mark(
    readings: Readings, example: str, separator: str | None, elsewhere: Callable[[], set[str]]
) -> str | None:
    """The decimal mark for ambiguous words like `example`, or None if nothing shows it.

    The evidence is taken in order: the column's other numbers, the kind of file, its other columns.
    """
    if marks := readings.marks():
        return marks.pop() if len(marks) == 1 else None
    if separator == ",":
        return "."
    if separator is not None and len(marks := elsewhere()) == 1:
        return marks.pop()
    if separator == ";":
        return "," if "," in example else None
    return "." if "." in example else None


def read_year(word: str, number: float) -> float:
    """The year in a word, or NaN. `number` is the word read as a number, or NaN."""
    if found := _DATE.fullmatch(word):
        return float(next(year for year in found.groups() if year))
    if re.fullmatch(r"(19|20)\d\d(0\d|1[012])[0-3]\d", word):
        return float(word[:4])
    if 20_000 <= number < 80_000:  # a spreadsheet's date that lost its format
        return float((date(1899, 12, 30) + timedelta(days=number)).year)
    return number if abs(number) < 10_000 else np.nan


def is_numeral(word: str) -> bool:
    """Whether a word looks like a number. It is a quick test, for telling headers from data."""
    return re.fullmatch(r"[+\-−]?[.,]?\d[\d.,]*([eE][+-]?\d+)?%?", word) is not None


def is_label(cell: str) -> bool:
    """Whether a cell holds text, as opposed to a number or nothing."""
    return bool(cell) and not is_numeral(cell)
