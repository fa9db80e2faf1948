"""The error for anything a user can put right in their input."""

from collections.abc import Iterable
from difflib import get_close_matches

from problems.wording import printable


class InputError(ValueError):
    """Bad input. The message names the file, the place in it and the cause, where each is known."""

    def __init__(self, cause: str, file: str | None = None, place: str | None = None) -> None:
        where = ", ".join(part for part in (file, place) if part)
        lines = (f"{where}: {cause}" if where else cause).split("\n")
        super().__init__("\n".join(map(printable, lines)))
        self.cause, self.file, self.place = cause, file, place


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known words nearest to `word`, or else lists the first few."""
    by_folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), by_folded, n=3, cutoff=0.6)
    if near:
        return f"Did you mean {' or '.join(repr(by_folded[name]) for name in near)}?"
    names = [repr(name) for name in by_folded.values()]
    return f"Known: {', '.join(names[:12]) or 'none'}{', ...' if len(names) > 12 else ''}."
