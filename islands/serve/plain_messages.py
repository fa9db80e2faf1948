"""Notes and errors for someone who has no problem file and no terminal before them."""

import re

from problems.errors import InputError

# Advice on keys and flags. The page has controls in their place.
_TECHNICAL = re.compile(r"`|\[people\]|\[teams\]|(?<!\S)--[a-z]|\bsame seed\b")
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z`“-])")

# The page's controls for the options of `islands export`.
_CONTROLS = {
    "as --accounts FILE": "as the list from Canvas or Moodle",
    "--course NAME does that": "The field for the course does that",
    "with --round N": "by choosing the round",
    "--as moodle-groups": "“Empty Moodle groups”",
}


def plain_note(note: str, file: str) -> str:
    """A note without the name of the one table, and without its sentences about keys."""
    note = _with_controls(note)
    first, *more = _SENTENCE_END.split(note.removeprefix(f"{file}: ").removeprefix(f"{file}, "))
    kept = [] if _TECHNICAL.search(first) else [first, *filter(_is_plain, more)]
    return _as_sentence(" ".join(kept))


def plain_error(error: Exception) -> str:
    """An error's message, without a place in a problem file that the user has never seen."""
    if not isinstance(error, InputError):
        return str(error)
    place = None if (error.place or "").startswith("[") else error.place
    cause = _with_controls(re.sub(r" \(\[\[\w+\]\] \d+\)", "", error.cause))
    first, *more = _SENTENCE_END.split(cause)
    cause = " ".join([first.replace("`", ""), *filter(_is_plain, more)])
    message = str(InputError(cause, error.file, place))
    return message if error.file else _as_sentence(message)


def _with_controls(text: str) -> str:
    for option, control in _CONTROLS.items():
        text = text.replace(option, control)
    return text


def _is_plain(sentence: str) -> bool:
    return not _TECHNICAL.search(sentence)


def _as_sentence(text: str) -> str:
    return text and f"{text[0].upper()}{text[1:]}{'' if text.endswith(('.', '?')) else '.'}"
