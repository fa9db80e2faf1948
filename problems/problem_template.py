"""Writes a proposal as the commented problem file that `islands init` gives."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from problems.input_summary import InputSummary
from problems.proposal import Proposal, ProposedGoal, propose

_OBJECTIVES = [
    "# Objectives with the same name add up to one; raise a weight to make its part count more.",
    "# Different names are traded against each other. Delete what does not matter to you.",
    "# To rank them instead, give `priority = 1`, 2 and so on. `at_most = 0` makes one a rule.",
]
_NO_OBJECTIVE = [
    "# No column suggests a goal, so the teams are drawn at random. --seed draws anew."
]
_REMARKS = {
    "name": "people may also be named by this",
    "repeats": 'for rows that may be one person: "first", "last", "keep" both, or "ask" if unclear',
    "blanks": "words that stand for no answer",
    "size": "or `count`, the number of teams",
    "min_size": "so a team need not run",
    "max_size": "the most people in a team",
    "optional": "a team is empty, or else within its sizes",
    "rounds": "new teams this many times, with as few rematches as can be",
    "weight": "1 / standard deviation, so that units do not matter",
    "busy": "these are the times when people cannot come",
}
_RULES = {
    "chosen": "Everyone gets a team that they chose.",
    "capacity": "The most people over all the teams that share a value of `by`.",
}


def starter_problem(
    table_path: Path, relative_to: Path, size: int | None = None, sheet: str | None = None
) -> str:
    """The text of a problem file for this table, to be saved in the folder `relative_to`."""
    proposal = propose({"file": table_path.name, "sheet": sheet}, table_path.parent, size)
    return problem_text(proposal, table_path, relative_to)


def problem_text(proposal: Proposal, table_path: Path, relative_to: Path) -> str:
    """A proposal for this table as a problem file, to be saved in the folder `relative_to`.

    It can be solved as it is, unless names need a decision. Those are listed in it.
    """
    description, summary = proposal.description, proposal.summary
    people = description["people"] | {"file": _relative(table_path, relative_to)}
    teams = dict(description["teams"])
    if "file" in teams:
        teams["file"] = _relative(Path(teams["file"]), relative_to)
    sections = [column.header for column in summary.columns if column.kind == "section"]
    sections = sections if "size" in teams else []
    offered = {column for goal in proposal.goals for column in goal.columns}
    unused = [
        column.header
        for column in summary.columns
        if column.kind not in ("id", "name", "section") and column.header not in offered
    ]
    has_rounds = "rounds" in description["teams"]
    blocks = [
        [f"# Teams for the {len(summary.people):,} people in {_quoted(table_path.name)}."],
        [f"# Note: {_printable(note)}" for note in summary.notes],
        ["[people]", *_keys({key: people[key] for key in people if key != "aliases"}, _REMARKS)],
        _aliases(people.get("aliases", {}), summary),
        [
            "[teams]",
            *_keys(teams, _REMARKS),
            *(f"# within = {_quoted(column)}  # no team crosses these" for column in sections),
            *[f"# rounds = 3  # {_REMARKS['rounds']}"] * (not has_rounds),
        ],
        _OBJECTIVES if description["objective"] else _NO_OBJECTIVE * (not has_rounds),
        *map(_objective, proposal.goals),
        ["# Columns not used:", *(f"#   {_quoted(column)}" for column in unused)] * bool(unused),
        *(_proposed_rule(keys, "") for keys in description.get("rule", ())),
        *(_proposed_rule(keys, "# ") for keys in proposal.offered_rules),
        _rule([person.id for person in summary.people[:2]]),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _keys(keys: Mapping[str, Any], remarks: Mapping[str, str]) -> list[str]:
    return [
        f"{key} = {_value(value)}" + (f"  # {remarks[key]}" if key in remarks else "")
        for key, value in keys.items()
    ]


def _objective(goal: ProposedGoal) -> list[str]:
    remarks = {key: _REMARKS[key] for key in ("weight", "busy")}
    lines = ["[[objective]]", *_keys(goal.keys, remarks)]
    return [f"# {goal.about}", *(lines if goal.enabled else (f"# {line}" for line in lines))]


def _proposed_rule(keys: Mapping[str, Any], prefix: str) -> list[str]:
    return [
        f"# {_RULES[keys['kind']]}",
        *(prefix + line for line in ["[[rule]]", *_keys(keys, {})]),
    ]


def _aliases(settled: Mapping[str, str], summary: InputSummary) -> list[str]:
    lines = [f"{_quoted(typed)} = {_value(person)}" for typed, person in settled.items()]
    if unclear := [name for name in summary.names if name.kind == "unclear"]:
        lines.append('# These names need a decision. Switch one line on for each; "" is nobody.')
    choices = ((name.alias, person) for name in unclear for person in (*name.candidates[:6], ""))
    lines += dict.fromkeys(f"# {_quoted(alias)} = {_quoted(person)}" for alias, person in choices)
    return ["[people.aliases]", *lines] if lines else []


def _rule(ids: list[str]) -> list[str]:
    about = 'Rules must hold: "together", "apart", "fixed", "barred" or "count". For example:'
    lines = [about, "[[rule]]", 'kind = "apart"', f"people = {_value(ids)}"]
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


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return (
            f"{{ {', '.join(f'{_quoted(key)} = {_value(item)}' for key, item in value.items())} }}"
        )
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return _quoted(value) if isinstance(value, str) else str(value).lower()
