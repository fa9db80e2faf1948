"""The set-up as the page shows it: who was read, the goals, the rules and what is to be decided."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from islands.serve.changes.goal_uses import USES, columns_of, goal_words, use_of, uses_beside
from islands.serve.changes.people import LISTS
from islands.serve.changes.setup import is_sized
from islands.serve.plain_messages import plain_error, plain_note
from islands.serve.reading import SetupReading, sheet_names
from islands.serve.steps import GoalChoice
from problems.errors import InputError
from problems.input_summary import ColumnRead
from problems.problem import Problem
from problems.spec.validation import as_list
from problems.wording import between, counted, listed

MOST_COLUMNS, MOST_VALUES, MOST_ITEMS, MOST_NAMES = 200, 40, 100, 300


def setup_view(reading: SetupReading) -> dict[str, Any]:
    """The data of the page's first part."""
    setup, summary, problem = reading.setup, reading.summary, reading.problem
    file = reading.roster.table.file if reading.roster else ""
    ids = problem.ids if isinstance(problem, Problem) else [each.id for each in summary.people]
    notes = [*summary.notes, *(problem.notes if isinstance(problem, Problem) else ())]
    # The list of names says the same as these notes, and more.
    notes = [note for note in notes if "alias" not in note]
    names = sorted(summary.names, key=lambda name: (name.kind != "unclear", name.kind != "unknown"))
    return {
        "file": file,
        "people": [[person, reading.called(person)] for person in ids],
        "leftOut": [
            {"row": row, "label": label, "why": "removed" if "`" in why else why}
            for row, label, why in summary.left_out
        ],
        "columns": [_column(column, reading) for column in summary.columns[:MOST_COLUMNS]],
        "uses": {use: each.words for use, each in USES.items()},
        "goals": [_goal(goal, reading) for goal in setup.goals],
        "rules": [_rule_words(rule, reading) for rule in setup.rules],
        "names": [
            name._asdict()
            | {"alias": name.alias, "meaning": reading.meaning(name)}
            | {"by": _asker(name.row, reading)}
            for name in names[:MOST_NAMES]
        ],
        "doubts": [doubt._asdict() for doubt in summary.doubts[:MOST_NAMES]],
        "notes": [*filter(None, dict.fromkeys(plain_note(note, file) for note in notes))],
        "error": plain_error(problem) if isinstance(problem, InputError) else None,
        "teams": _teams(reading),
        "reading": _ways_to_read(reading) if setup.proposed else None,
    }


def _asker(row: int, reading: SetupReading) -> str:
    return reading.called(reading.by_row[row]) if row in reading.by_row else f"Row {row}"


def _column(column: ColumnRead, reading: SetupReading) -> dict[str, Any]:
    assert reading.roster
    own = reading.roster.column(column.header)
    labels = own.codes()[1]
    lists = own.table.lists(own.header) if column.kind in LISTS and column.kind != "choices" else []
    items = dict.fromkeys(item for each in sorted(lists, key=len, reverse=True) for item in each)
    several = any(len(each) > 1 for each in lists)
    asked = column.kind in ("id", "name", "section") or bool(column.used_by)
    return (
        column._asdict()
        | {
            "values": labels if len(labels) <= MOST_VALUES else [],
            "items": [*items] if several and len(items) <= MOST_ITEMS else [],  # to tick
            "several": several,
            "example": labels[0][:80] if labels else "",
            "asked": asked,  # of a latecomer
            "needed": column.header in reading.roster.id_columns,
        }
    )


def _goal(goal: GoalChoice, reading: SetupReading) -> dict[str, Any]:
    about, does = goal_words(goal.keys)
    use = use_of(goal.keys) if reading.roster else None
    kinds = {column.header: column.kind for column in reading.summary.columns}
    numbers = any(kinds.get(column) in ("number", "scale") for column in columns_of(goal.keys))
    return {
        "about": about,
        "does": does,
        "use": use,
        "uses": uses_beside(use, numbers) if use else [],
        "on": goal.on,
        "importance": goal.importance,
        "times": goal.keys.get("at_least", 1) if goal.keys["kind"] == "overlap" else None,
    }


def _rule_words(rule: Mapping[str, Any], reading: SetupReading) -> str:
    kind, column = rule["kind"], rule.get("column")
    people = listed(reading.called(str(person)) for person in as_list(rule.get("people", [])))
    if kind in ("together", "apart"):
        return f"Keep {people or f'those with the same {column}'} {kind}"
    if kind in ("fixed", "barred"):
        return f"Keep {people} {'in' if kind == 'fixed' else 'out of'} {rule['team']}"
    if kind == "count":
        values = rule["value"] if isinstance(rule["value"], list) else [rule["value"]]
        how_many = between(rule.get("min"), rule.get("max"))
        return f"Every team has {how_many} with “{' or '.join(map(str, values))}” under “{column}”"
    if kind == "capacity":
        return f"No {rule['by']} has more people than “{rule['max']}”"
    return "Everyone gets a team that they chose" if kind == "chosen" else f"The rule “{kind}”"


def _teams(reading: SetupReading) -> dict[str, Any]:
    setup, problem = reading.setup, reading.problem
    plan, size = "", setup.teams.get("size")
    if isinstance(problem, Problem):
        model = problem.model
        most = int(np.diff(model.first_seat).max())
        sizes = between(int(model.min_size.min()) or None, most)
        plan = f"{counted(len(problem.team_names) // model.rounds, 'team')} of {sizes}"
        plan += f", in each of {model.rounds} rounds" * (model.rounds > 1)
        size = size or most
    sections = [
        column.header for column in reading.summary.columns if column.kind in ("section", "zone")
    ]
    within = setup.teams.get("within", "")
    return {
        "plan": plan,
        "size": size if is_sized(setup) or setup.proposed else None,
        "spare": setup.teams.get("spare", "split") if "size" in setup.teams else None,
        "within": within,
        "sections": [*dict.fromkeys(filter(None, [*sections, within]))] if is_sized(setup) else [],
        "rounds": setup.teams.get("rounds", 1),
    }


def _ways_to_read(reading: SetupReading) -> dict[str, Any]:
    (table,) = reading.material.uploads.values()
    people = reading.setup.people
    return {
        "sheets": sheet_names(table),
        "sheet": people.get("sheet"),
        "header": people.get("header"),
    }
