"""Writes the first problem file for `islands init`, guessing objectives from a roster's columns."""

import os
from pathlib import Path

import numpy as np

from problems import limits
from problems.errors import InputError
from problems.tables import Table, read_table
from problems.tables.column_guessing import Guess, guess, id_column, mentions
from problems.tables.name_matching import Directory

_USUAL_SIZE = 4
# Nobody could read over a file with more objectives than this.
_MOST_COLUMNS = 1_000
_AVOID = r"\bnot\b|n't|avoid|dislike|conflict|enem|apart"
_PREFER = r"\blikes?\b|prefer|friend|work with|team ?mate|partner|wish|want|together"

# For each kind of column: the objective that it joins, the kind of term, and what that does.
_TERMS = {
    "category": ("spread", "mix", 'Each team mirrors the whole group. "alike" does the opposite.'),
    "number": ("spread", "balance", 'Teams get similar averages. "narrow" puts like with like.'),
    "scale": ("spread", "balance", "Teams get similar averages. `order` runs from low to high."),
    "earlier": ("spread", "distinct", "People who shared a team before are kept apart."),
    "slots": ("common", "overlap", "Every team has times that suit all of its members."),
    "list": ("common", "alike", "Members of a team have one of these in common."),
    "zone": ("common", "alike", "Members of a team share this where they can."),
}
_OBJECTIVES = [
    "# Objectives with the same name add up to one; raise a weight to make its part count more.",
    "# Different names are traded against each other. Delete what does not matter to you.",
]


def starter_problem(
    table_path: Path, relative_to: Path, size: int | None = None, sheet: str | None = None
) -> str:
    """The text of a commented problem file for this table, to be saved in the folder `relative_to`.

    It can be solved as it is. What would need the table corrected first is commented out.
    """
    if size is not None and size < 1:
        raise InputError(f"the team size must be at least 1, not {size}")
    table = read_table(table_path, sheet=sheet, of_people=True)
    limits.check_people(len(table), table.file)
    if not len(table):
        raise table.error("there are no people under the header")
    key = id_column(table)
    people = table.take(
        sorted({code: row for row, code in enumerate(table.codes(key)[0])}.values())
    )
    columns = [column for column in table.columns if column != key]
    guesses = {column: guess(people, column) for column in columns[:_MOST_COLUMNS]}
    names = [column for column, found in guesses.items() if found.kind == "name"]

    head = ["[people]", f"file = {_quoted(_relative(table_path, relative_to))}"]
    head += [f"sheet = {_quoted(sheet)}"] if sheet else []
    head += [f"id = {_quoted(key)}"]
    head += [f"name = {_listed(names)}  # people may also be named by these"] if names else []
    if len(people) < len(table):
        head += ['repeats = "last"  # some ids come twice: "first" or "last" says which row counts']
    blocks = [
        [f"# Teams for the {len(people):,} people in {_quoted(table.file)}."],
        head,
        _teams(people, guesses, size),
        _OBJECTIVES,
        *_objectives(people, key, names, guesses),
        _not_examined(len(columns)),
        _rule(people.text(key)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _teams(people: Table, guesses: dict[str, Guess], size: int | None) -> list[str]:
    size = size or min(_USUAL_SIZE, (len(people) + 1) // 2)
    lines = ["[teams]", f"size = {size}  # or `count`, the number of teams"]
    for column, found in guesses.items():
        if found.kind == "section":
            lines.append(f"# within = {_quoted(column)}  # no team crosses these")
    return lines


def _objectives(
    people: Table, key: str, names: list[str], guesses: dict[str, Guess]
) -> list[list[str]]:
    directory = Directory(people.text(key), [people.text(column) for column in names])
    blocks, unused = [], []
    for column, found in guesses.items():
        if found.kind in ("name", "section"):
            continue
        if _names_people(people, column, directory):
            blocks.append(_cohesion(people, column, directory))
        elif found.kind in _TERMS:
            blocks.append(_term(people, column, found))
        else:
            unused.append(column)
    if not any("[[objective]]" in block for block in blocks):
        about = "# No column suggests a goal. Any teams meet this one; put your own in its place."
        blocks.append([about, "[[objective]]", 'kind = "distinct"', f"column = {_quoted(key)}"])
    if unused:
        blocks.append(["# Columns not used:", *(f"#   {_quoted(column)}" for column in unused)])
    return blocks


def _term(people: Table, column: str, found: Guess) -> list[str]:
    name, kind, about = _TERMS[found.kind]
    lines = [f"# {about}", "[[objective]]", f'name = "{name}"', f'kind = "{kind}"']
    lines.append(f"column = {_quoted(column)}")
    if found.order:
        lines.append(f"order = {_listed(list(found.order))}")
    if kind == "balance":
        weight = float(f"{1 / np.nanstd(people.numbers(column, found.order)):.2g}")
        lines.append(f"weight = {weight}  # 1 / standard deviation, so that units do not matter")
    if kind == "overlap":
        lines.append("at_least = 1")
    return lines


def _names_people(people: Table, column: str, directory: Directory) -> bool:
    """Whether a column's cells name other people, judging by its first 200 rows."""
    items = [item for row in people.lists(column)[:200] for item in row]
    known = sum(map(directory.knows, items))
    if mentions(column, f"{_AVOID}|{_PREFER}"):
        # Where ids are numbers, ratings and hours look like ids, but use few of them.
        ratings = all(map(str.isdigit, items)) and 3 * len(set(items)) < min(
            len(items), len(people)
        )
        whole = sum(map(directory.knows, people.text(column)[:200]))
        return not ratings and (3 * known > len(items) or 6 * whole > len(items))
    return 2 * known > len(items) and not any(map(str.isdigit, items))


def _cohesion(people: Table, column: str, directory: Directory) -> list[str]:
    """The objective for a column of names. It is commented out if it is doubtful or invalid."""
    avoid = mentions(column, _AVOID)
    lines = ["[[objective]]", 'name = "wishes"', 'kind = "cohesion"']
    lines.append(f"{'dislikes' if avoid else 'likes'} = {_quoted(column)}")
    try:
        directory.nominations(people, column)
    except InputError as error:
        about = ["Correct the table, then switch this on.", *str(error).split("\n")[:11]]
        return [f"# {_printable(line)}" for line in about + lines]
    if avoid or mentions(column, _PREFER):
        return [f"# People are kept {'from' if avoid else 'with'} those they named.", *lines]
    about = ["This column names people: `likes` brings them together, `dislikes` parts them."]
    return [f"# {line}" for line in about + lines]


def _not_examined(columns: int) -> list[str]:
    about = f"# Only the first {_MOST_COLUMNS:,} of {columns:,} columns were looked at."
    return [about] if columns > _MOST_COLUMNS else []


def _rule(ids: list[str]) -> list[str]:
    about = 'Rules must hold: "together", "apart", "fixed" or "count". For example:'
    lines = [about, "[[rule]]", 'kind = "apart"', f"people = {_listed(ids[:2])}"]
    return [f"# {line}" for line in lines] if len(ids) > 1 else []


def _relative(path: Path, folder: Path) -> str:
    path = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _printable(text: str) -> str:
    """Text that stays on one line of TOML, whether in a string or in a comment."""
    return "".join(char if char.isprintable() else _escape(char) for char in text)


def _escape(char: str) -> str:
    if char == "\n":
        return "\\n"
    return f"\\u{ord(char):04X}" if ord(char) <= 0xFFFF else f"\\U{ord(char):08X}"


def _quoted(text: str) -> str:
    return '"' + _printable(text.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def _listed(texts: list[str]) -> str:
    return f"[{', '.join(map(_quoted, texts))}]"
