"""Detects a text file's encoding and decodes it."""

import codecs
import re

from problems.errors import InputError
from problems.tables.files import Upload

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAVE_AGAIN = "Save it as 'CSV UTF-8' or as a workbook"
# Patterns that are rare in Western text, but appear when other encodings are read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}"  # a word of another alphabet
    r"|[a-z][ŠŽŒŸ]|[A-Za-z][‚ƒ„†‡ˆ‰‹˜›“•¡¢£¤¥¦¨¬¯±³¸¹¼½¾¿×÷][a-z]"  # Mac, DOS, Central European
    r"|[ÂÃ][\x80-\xbf]"  # partly UTF-8
    r"|\ufffd"
)


def decode(file: Upload) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be assumed."""
    encoding = _marked_encoding(file.content)
    notes = []
    try:
        text = file.content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = file.content[: error.start].decode(encoding, "replace").count("\n") + 1
            cause = f"this is not valid {error.encoding.upper()} text. {_SAVE_AGAIN}"
            raise InputError(cause, file.name, f"line {line}") from None
        text = file.content.decode("cp1252", "replace")
        if "\0" not in text:
            _check_western(text, file.name)
        notes.append("it is not UTF-8, so it was read as Windows-1252; check accented names")
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError(
            "this is not a table in a known format (CSV, TSV, xlsx, xls, ods, Parquet, JSON)",
            file.name,
        )
    return text, notes


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of each Latin letter, digit and separator.
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 3 and even.count(0) < odd.count(0) / 8:
        return "utf-16-le"
    if even.count(0) > len(even) / 3 and odd.count(0) < even.count(0) / 8:
        return "utf-16-be"
    return None


def _check_western(text: str, file: str) -> None:
    if odd := _NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(
            f"the encoding is neither UTF-8, UTF-16 nor Windows-1252. {_SAVE_AGAIN}",
            file,
            f"line {line}",
        )
