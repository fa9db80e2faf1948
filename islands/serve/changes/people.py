"""Latecomers and leavers. The set-up changes, and nobody else moves."""

from typing import Literal

from islands.serve.changes.setup import (
    OUT_OF_DATE,
    Number,
    SetupChange,
    Words,
    is_sized,
    roster_of,
)
from islands.serve.reading import SetupReader, SetupReading, skip_rows
from islands.serve.steps import Setup
from problems.errors import InputError
from problems.people.columns import Column
from problems.people.nominations import TypedName
from problems.spec.input_files import READING
from problems.spec.validation import as_list
from problems.tables.text_matching import is_bracketed, split_list

LISTS = (
    "free",
    "busy",
    "list",
    "choices",
)  # the kinds of column whose cells may hold several items


class AddPerson(SetupChange):
    action: Literal["add"]
    answers: dict[Words, Words]  # by column
    team: Number | None = None  # by default the one in which they fit best

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        roster = roster_of(reading)
        answers = {column: text.strip() for column, text in self.answers.items() if text.strip()}
        for column in roster.id_columns:
            if column not in answers:
                raise InputError(f"Fill in {column!r}, which tells people apart.")
        for each in reading.summary.columns:
            if each.kind in LISTS and each.header in answers:
                answers[each.header] = _listed_alike(
                    answers[each.header], roster.column(each.header)
                )
        setup.reading = READING
        setup.people["add"] = [*setup.people.get("add", []), answers]
        now = reading.readings.of(setup)
        ids = roster_of(now).ids
        if len(ids) != len(roster) + 1 or not set(roster.ids) < set(ids):
            raise InputError("Someone of that name is on the list already. Add an initial, say.")
        (person,) = set(ids) - set(roster.ids)
        for name in now.summary.names:
            if now.by_row.get(name.row) == person and name.kind != "guessed":
                raise InputError(_whom(name, now))
        for typed in (person, now.called(person)):  # These mean nobody if the person once left.
            if setup.people.get("aliases", {}).get(typed) == "":
                del setup.people["aliases"][typed]
        return f"Added {now.called(person)}."


def _listed_alike(cell: str, column: Column) -> str:
    """A list with commas if the column has no `;`, since one would change how all of it is read."""
    if any(";" in other and not is_bracketed(other) for other in column.text()):
        return cell
    return ", ".join(split_list(cell, ";"))


def _whom(name: TypedName, reading: SetupReading) -> str:
    if not name.candidates:
        return f"Nobody on the list is called “{name.typed}”. Correct that, or leave it out."
    return (
        f"“{name.typed}” could be {' or '.join(map(reading.called, name.candidates))}. Say which."
    )


class DropPerson(SetupChange):
    action: Literal["drop"]
    person: Words

    def apply(self, setup: Setup, reading: SetupReading) -> str:
        roster = roster_of(reading)
        if self.person not in roster.ids:
            raise InputError(OUT_OF_DATE)
        at, added = roster.ids.index(self.person), setup.people.get("add", [])
        if at >= roster.answered:
            raise InputError("They are only on the list of those enrolled. Remove them there.")
        setup.reading = READING
        if at >= roster.answered - len(added):
            del added[at - roster.answered]
        else:  # Repeated answers stay out, or an earlier one would bring the leaver back.
            skip_rows(setup, [roster.table.number(at), *reading.repeated_rows()])
        _forget(self.person, setup, reading)
        return f"Removed {reading.called(self.person)}."


def _forget(person: str, setup: Setup, reading: SetupReading) -> None:
    """Take a leaver out of the rules, and let what meant them mean nobody, not a namesake."""
    directory = roster_of(reading).directory

    def is_leaver(name: object) -> bool:
        return bool(name) and directory.ids[directory.position(str(name), None, "")] == person

    aliases = setup.people.get("aliases", {})
    meant = [typed for typed, who in aliases.items() if is_leaver(who)]
    meant += [name.alias for name in reading.summary.names if name.candidates == (person,)]
    if any(column.kind in ("likes", "dislikes", "people") for column in reading.summary.columns):
        name = reading.called(person)
        meant += [person, *[name] * (list(reading.names.values()).count(name) == 1)]
    if meant:
        setup.people["aliases"] = dict.fromkeys(meant, "") | {
            typed: who for typed, who in aliases.items() if not is_leaver(who)
        }
    for rule in [rule for rule in setup.rules if "people" in rule]:
        rule["people"] = [name for name in as_list(rule["people"]) if not is_leaver(name)]
        if len(rule["people"]) < (2 if rule["kind"] in ("together", "apart") else 1):
            setup.rules.remove(rule)


def keep_team_count(setup: Setup, readings: SetupReader, count: int) -> None:
    """If the size would now give another number of teams, change `[teams]` so that it does not."""
    if not is_sized(setup) or "size" not in setup.teams:
        return
    given = setup.teams
    others = {key: value for key, value in given.items() if key not in ("size", "spare")}
    by_count = [] if "within" in given else [others | {"count": count}]
    for teams in (given, *by_count, given | {"spare": "join"}, given | {"spare": "split"}):
        setup.tables["teams"] = teams
        problem = readings.of(setup).problem
        if not isinstance(problem, InputError) and len(set(problem.team_names)) == count:
            return
    setup.tables["teams"] = given
