"""Parses the TOML of a problem file, with errors that say where and what to correct."""

import codecs
import re
import tomllib
from typing import Any

from problems import limits
from problems.errors import InputError

# A string or comment, which is passed over whole, or a character that bears on the nesting.
_TOML_TOKEN = re.compile(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?"
    r"|#.*|[][{}.,=\n]"
)


def parse_toml(content: bytes, file: str) -> dict[str, Any]:
    """Parse a problem file in UTF-8 or UTF-16. `file` is its name in messages."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        encoding = {0: "utf-16-be", 1: "utf-16-le"}.get(content[:2].find(0), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        raise InputError("a problem file is TOML text, saved as UTF-8.", file) from None
    check_toml_nesting(text, file)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).removesuffix(")").rpartition(" (at ")
        if "Unescaped" in cause or "hex value" in cause:
            cause += ". Write paths with / or in 'single quotes'"
        raise InputError(f"this is not valid TOML: {cause or error}.", file, place) from None
    except ValueError:  # Python converts at most some thousands of digits
        raise InputError("a number has too many digits.", file) from None


def check_toml_nesting(text: str, file: str) -> None:
    """Refuse deep nesting before it is parsed.

    The parser runs out of stack on brackets, and takes gigabytes for a key with thousands of dots.
    """
    brackets = dots = 0
    for token in _TOML_TOKEN.finditer(text):
        mark = text[token.start()]
        brackets += (mark in "[{") - (mark in "]}")
        dots = 0 if mark in ",=\n" else dots + (mark == ".")
        if brackets + dots > limits.MAX_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            limits.check_nesting(brackets + dots, file, f"line {line}")
