"""The base class of the problem file's tables, which checks keys and says where an error is."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr, ValidationError

from problems.errors import InputError, suggestion


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return value.strip()
    return str(value) if isinstance(value, int | float) else value


def as_list(value: Any) -> Any:
    """Take one text for a list of it."""
    return [value] if isinstance(value, str) else value


def _one_or_more(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Text = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
Texts = Annotated[list[Text], Field(min_length=1), BeforeValidator(as_list)]
Values = Annotated[list[Text], Field(min_length=1), BeforeValidator(_one_or_more)]
Groups = Annotated[list[Values], Field(min_length=1), BeforeValidator(as_list)]
Size = Annotated[int, Field(ge=1)]
Count = Annotated[int, Field(ge=0)]
Rows = Annotated[
    list[Count], BeforeValidator(lambda rows: [rows] if isinstance(rows, int) else rows)
]
TextOrBlank = Annotated[str, BeforeValidator(_as_text)]
Amount = Annotated[float, Field(ge=0)]

_WORDING = {
    "Input should be a valid integer": "must be a whole number",
    "Input should be a valid number": "must be a number",
    "Input should be a valid string": "must be text",
    "Input should be a valid boolean": "must be true or false",
    "Input should be a valid list": "must be a list",
    "Input should be a valid dictionary": "must be a table",
    "greater than or equal to": "at least",
    "Input should": "must",
    " after validation": "",
    "List should": "must",
}


class Entry(BaseModel):
    """One table of the problem file."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)
    _file: str | None = PrivateAttr(None)
    _place: str = PrivateAttr("")

    @classmethod
    def read(cls, keys: Any, file: str | None, place: str) -> Self:
        """Build the table from its keys, checking each key alone and then their combination."""
        if not isinstance(keys, Mapping):
            raise InputError(f"must be a table of keys, not {keys!r}.", file, place)
        for key in keys:
            if key not in cls.model_fields:
                hint = suggestion(key, cls.model_fields)
                raise InputError(f"unknown key {key!r}. {hint}", file, place)
        try:
            entry = cls.model_validate(keys)
        except ValidationError as error:
            raise InputError(_cause(error.errors()[0]), file, place) from None
        entry._file, entry._place = file, place
        entry.check()
        return entry

    @property
    def place(self) -> str:
        """Where the table stands in the file, such as `[[rule]] 2`."""
        return self._place

    def check(self) -> None:
        """Refuse keys that make no sense together."""

    def error(self, cause: str) -> InputError:
        """An error that points at this table."""
        return InputError(cause, self._file, self._place)

    def given(self, *keys: str) -> list[str]:
        """Those of the keys that the user set."""
        return [key for key in keys if key in self.model_fields_set]

    def exclusive(self, *keys: str) -> None:
        """Refuse more than one of the keys."""
        if len(given := self.given(*keys)) > 1:
            raise self.error(f"`{given[0]}` and `{given[1]}` cannot be used together.")

    def needs(self, key: str, *others: str) -> None:
        """Refuse `key` without any of the others."""
        if self.given(key) and not self.given(*others):
            raise self.error(f"`{key}` needs {either(others)} beside it.")

    def some_of(self, *keys: str) -> None:
        """Refuse a table with none of the keys."""
        if not self.given(*keys):
            raise self.error(f"give {either(keys)}.")

    def in_order(self, low: str, high: str) -> None:
        """Refuse a lower bound above its upper bound."""
        if len(self.given(low, high)) == 2 and getattr(self, low) > getattr(self, high):
            raise self.error(f"`{low}` is above `{high}`.")


def either(keys: tuple[str, ...]) -> str:
    """Keys joined as alternatives for a message, such as "`a`, `b` or `c`"."""
    *most, last = (f"`{key}`" for key in keys)
    return f"{', '.join(most)} or {last}" if most else last


def _cause(error: Any) -> str:
    """Reword one of pydantic's errors in the terms of a problem file."""
    key = ".".join(part for part in error["loc"] if isinstance(part, str) and part != "[key]")
    if error["type"] == "missing":
        return f"`{key}` is missing."
    if error["input"] in ("", []):
        return f"`{key}` cannot be empty."
    message = error["msg"]
    for theirs, ours in _WORDING.items():
        message = message.replace(theirs, ours)
    if error["type"] in ("too_short", "too_long"):
        return f"`{key}` {message}."
    return f"`{key}` {message}, not {error['input']!r}."
