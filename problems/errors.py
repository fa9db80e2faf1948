"""The error for anything a user can put right in their input."""

from collections.abc import Iterable
from difflib import get_close_matches

from problems.wording import printable


class InputError(ValueError):
    """Bad input, which the user can correct. The message says where it is and what is wrong.

    Parameters
    ----------
    cause : str
        What is wrong and, where possible, how to correct it.
    file : str, optional
        The name of the file at fault.
    place : str, optional
        Where in the file, such as a row and a column, or a table of the problem file.

    Attributes
    ----------
    cause, file, place
        The parts of the message, as given.

    Examples
    --------
    >>> import islands
    >>> try:
    ...     islands.build({"teams": {"size": 0}})
    ... except islands.InputError as error:
    ...     print(error.place, error.cause)
    [teams] `size` must be at least 1, not 0.
    """

    def __init__(self, cause: str, file: str | None = None, place: str | None = None) -> None:
        where = ", ".join(part for part in (file, place) if part)
        lines = (f"{where}: {cause}" if where else cause).split("\n")
        super().__init__("\n".join(map(printable, lines)))
        self.cause, self.file, self.place = cause, file, place


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A question that offers the known words nearest to `word`, or "" if none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), by_folded, n=3, cutoff=0.6)
    return f"Did you mean {' or '.join(repr(by_folded[name]) for name in near)}?" if near else ""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known words nearest to `word`, or else lists the first few."""
    by_folded = {name.casefold(): name for name in known}
    if question := did_you_mean(word, by_folded.values()):
        return question
    names = [repr(name) for name in by_folded.values()]
    return f"Known: {', '.join(names[:12]) or 'none'}{', ...' if len(names) > 12 else ''}."
