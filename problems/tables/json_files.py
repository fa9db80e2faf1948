"""Reads tables from JSON and JSON Lines, given as records, rows or columns."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from problems import limits
from problems.errors import InputError
from problems.tables.cells import Cells, as_text, from_rows

_SHAPE = 'the JSON is not a table. Give a list of records, such as [{"id": "a", "age": 20}, ...]'
_BETWEEN_VALUES = re.compile(r"[\s,:]*")


def read_json(text: str, file: str, of_people: bool = False) -> Cells:
    """Read JSON text as cells. Messages refer to records as rows, numbered from 1."""
    try:
        if of_people and limits.too_many_people(max(text.count(","), text.count("\n")) + 1):
            with suppress(json.JSONDecodeError):  # parsing reports it, with its place
                _check_members(text, 0, file, levels=2)
        return _table(_parse(text, file), file)
    except RecursionError:
        raise InputError(_SHAPE, file) from None
    except UnicodeEncodeError:
        raise InputError("the JSON holds a \\u escape that is no character", file) from None


def _check_members(text: str, position: int, file: str, levels: int, per_member: int = 1) -> int:
    """Count the values up to a closing bracket, keeping none, and return the position after it.

    The rows of a table are the text's own values (JSON Lines), the members of its one value, or
    the members of a list or object within an object. `levels` is how far down to count.
    `per_member` is 2 within an object, where each member is a key and a value.
    """
    skip = json.JSONDecoder(parse_int=str).raw_decode
    is_text, count = levels == 2, 0
    while between := _BETWEEN_VALUES.match(text, position):
        position = between.end()
        first = text[position : position + 1]
        if first in ("", "]", "}"):
            break
        if levels and first in "[{" and not (is_text and count):
            within = (levels - 1, 2) if first == "{" else (0, 1)
            position = _check_members(text, position + 1, file, *within)
        else:
            position = skip(text, position)[1]
        count += 1
        limits.check_people_rows(count // per_member, file)
    return position + 1


def _parse(text: str, file: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            key = next(key for key, _ in pairs if record.pop(key, record) is record)
            raise InputError(f"the key {key!r} comes twice in one object", file)
        return record

    decoder = json.JSONDecoder(
        object_pairs_hook=unique,
        parse_int=str,
        parse_constant=lambda word: None if word == "NaN" else word,
    )
    values, position = [], 0
    try:
        # More than one value is JSON Lines.
        while (position := _next_value(text, position)) < len(text):
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, character {error.colno}"
        raise InputError(f"this is not valid JSON: {error.msg}", file, place) from None
    return values[0] if len(values) == 1 else values


def _next_value(text: str, position: int) -> int:
    while position < len(text) and text[position].isspace():
        position += 1
    return position


def _all(values: Any, kind: type) -> bool:
    return all(isinstance(value, kind) for value in values)


def _table(data: Any, file: str) -> Cells:
    if isinstance(data, dict):
        data = _unwrapped(data, file)
    if not isinstance(data, list):
        raise InputError(_SHAPE, file)
    if _all(data, list):
        cells = from_rows(([as_text(value) for value in row] for row in data), file)
        return replace(cells, lengths=None)
    if not any(isinstance(value, dict | list) for value in data):
        data = [{"id": value} for value in data]
    if not _all(data, dict):
        raise InputError(_SHAPE, file)
    records = [_flat(record) for record in data]
    header = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_cells(len(records), len(header), file)
    rows = ([as_text(record.get(key)) for key in header] for record in records)
    cells = from_rows(chain([header], rows), file)
    return replace(cells, row_numbers=np.arange(len(records) + 1), lengths=None, has_header=True)


def _unwrapped(data: dict[str, Any], file: str) -> list[Any]:
    """The records or rows that an object holds, in the ways that pandas and web services use."""
    if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
        return [data["columns"], *data["data"]]
    lists = [value for value in data.values() if isinstance(value, list)]
    tables = [value for value in lists if value and _all(value, dict)]
    if len(tables) == 1 or (len(lists) == 1 and _all(lists[0], list)):
        return (tables or lists)[0]
    if not tables and len(lists) == len(data):
        if len(set(map(len, lists))) > 1:
            raise InputError("the JSON's columns differ in length", file)
        return [dict(zip(data, row, strict=True)) for row in zip(*lists, strict=True)]
    if _all(data.values(), dict):
        inner = list(dict.fromkeys(chain.from_iterable(data.values())))
        if inner == [str(number) for number in range(len(inner))]:
            limits.check_cells(len(inner), len(data), file)
            return [{name: column.get(key) for name, column in data.items()} for key in inner]
        return [{"id": key} | record for key, record in data.items()]
    raise InputError(_SHAPE, file)


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
