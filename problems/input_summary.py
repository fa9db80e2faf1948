"""How a problem's table of people was read, as plain records, for `check` and other programs."""

from typing import NamedTuple

from problems.context import expected_columns, wish_columns
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.people.column_kinds import Guess, Kind, guess_columns
from problems.people.identifiers import full_names
from problems.people.nominations import TypedName
from problems.people.repeated_rows import Doubt
from problems.people.roster import Roster
from problems.people.roster_reading import read_roster
from problems.people.shown_columns import private_columns
from problems.spec.input_files import Sources
from problems.spec.schema import ProblemSpec, describe
from problems.tables.cells import LeftOut
from problems.wording import counted, listed

_HOLDS: dict[Kind, str] = {
    "id": "who each person is",
    "name": "another way to name each person",
    "bookkeeping": "records that do not bear on teams",
    "section": "sections",
    "earlier": "earlier teams",
    "scale": "a scale",
    "number": "numbers",
    "ticks": "ticks, where a blank means no",
    "category": "categories",
    "list": "lists",
    "zone": "places",
    "free": "times when people are free",
    "busy": "times when people are busy",
    "choices": "choices of a team",
    "likes": "whom people want to be with",
    "dislikes": "whom people would rather avoid",
    "people": "names of others on the list",
    "other": "text, or one value for all",
}
# What a column is read as when a kind of objective uses it, if it was not guessed to be as much.
_READ_AS: dict[str, tuple[Kind, ...]] = {
    "mix": ("category", "ticks", "section", "earlier", "zone"),
    "balance": ("number", "scale", "ticks"),
    "narrow": ("number", "scale"),
    "cost": ("number", "scale"),
    "geography": ("number",),
    "alike": ("category", "list", "zone", "section", "earlier"),
    "distinct": ("category", "earlier", "id", "section", "zone"),
    "no_lone": ("category",),
    "choices": ("choices",),
    "chosen": ("choices",),
    "overlap": ("free",),
    "busy": ("busy",),
    "likes": ("likes",),
    "dislikes": ("dislikes",),
}


class PersonRead(NamedTuple):
    """Someone who will be placed."""

    id: str
    name: str  # "" if the table has no names
    row: int | None  # as the user sees it; None for someone who is enrolled but did not answer


class ColumnRead(NamedTuple):
    """How a column was understood."""

    header: str
    kind: Kind
    holds: str  # the kind, in words
    used_by: tuple[str, ...]  # kinds of objective or rule
    shown: bool  # whether the results hold it


class InputSummary(NamedTuple):
    """Who and what was read. The comments name the keys of `[people]` that overrule each."""

    people: list[PersonRead]  # id, header, across
    left_out: list[LeftOut]  # keep_rows, skip_rows, repeats
    columns: list[ColumnRead]  # show, hide, blanks; and the objectives that use them
    names: list[TypedName]  # aliases. Those of the kind "unclear" stop a search.
    doubts: list[Doubt]  # repeats, skip_rows. Any of them stops a search.
    notes: list[str]


def summarise_input(sources: Sources) -> InputSummary | None:
    """Read a problem's people, without refusing what needs a decision. None if it has no table."""
    spec = describe(sources.description, sources.file, OBJECTIVE_SPECS)
    if spec.people is None:
        return None
    roster = read_roster(spec.people, sources, expected_columns(spec))
    return summary_of(roster, guess_columns(roster), spec, sources)


def summary_of(
    roster: Roster, guesses: list[Guess], spec: ProblemSpec, sources: Sources
) -> InputSummary:
    """The summary of a roster that has been read, and whose columns have been guessed."""
    table, wishes = roster.table, wish_columns(spec)
    names = [
        name for column in wishes if roster.guesses for name in roster.nominations(column).inexact
    ]
    hidden = {roster.column(name).header for name in private_columns(roster, wishes, spec.people)}
    kinds = {column: guess.kind for guess in guesses for column in guess.columns}
    uses: dict[str, list[str]] = {header: [] for header in table.columns if header in kinds}
    for name, use in _uses(spec):
        header = roster.column(name).header
        uses.setdefault(header, []).append("overlap" if use == "busy" else use)
        fitting = _READ_AS.get(use, (kinds.get(header, "other"),))
        kinds[header] = kinds[header] if kinds.get(header) in fitting else fitting[0]
    columns = [
        ColumnRead(
            header,
            kinds[header],
            _holds(roster, header, kinds[header]),
            tuple(dict.fromkeys(used)),
            header not in hidden,
        )
        for header, used in uses.items()
    ]
    called = full_names(table, roster.identifiers.name)
    people = [
        PersonRead(person, *((called[at], table.number(at)) if at < len(table) else ("", None)))
        for at, person in enumerate(roster.ids)
    ]
    notes = list(dict.fromkeys([*sources.notes(), *roster.notes]))
    return InputSummary(people, sorted(table.left_out), columns, names, roster.doubts, notes)


def _uses(spec: ProblemSpec) -> list[tuple[str, str]]:
    """Each column that the problem names, with what it is used for."""
    uses = [(name, key) for key in ("by", "within") if (name := getattr(spec.teams, key))]
    if spec.people and (name := spec.people.most_teams_column):
        uses.append((name, "most_teams"))
    for goal in spec.objectives:
        use = "busy" if getattr(goal, "busy", False) else goal.kind
        uses += [(name, use) for name in goal.column_names()]
        uses += [
            (name, key) for key in ("likes", "dislikes") for name in getattr(goal, key, None) or ()
        ]
    for rule in spec.rules:
        names = [getattr(rule, "column", None), *(getattr(rule, "columns", None) or ())]
        uses += [(name, rule.kind) for name in names if name]
    return uses


def _holds(roster: Roster, header: str, kind: Kind) -> str:
    if kind not in ("category", "section", "zone"):
        return _HOLDS[kind]
    labels = roster.column(header).codes()[1]
    short = len(labels) <= 6 and max(map(len, labels), default=0) <= 20
    return f"{_HOLDS[kind]}: {listed(labels) if short else counted(len(labels), 'value')}"
