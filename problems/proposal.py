"""Proposes a problem for a table of people, from what its columns seem to hold."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from problems.allocation_proposal import from_grid, from_projects
from problems.errors import InputError
from problems.input_summary import InputSummary, summary_of
from problems.loading import build
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.people.column_kinds import Guess, guess_columns
from problems.people.roster import Roster
from problems.people.roster_reading import read_roster
from problems.spec.input_files import Sources
from problems.spec.schema import PeopleSpec, describe
from problems.tables.exports.rewriting import ranking_as_columns, with_blanks
from problems.tables.known_words import mentions
from problems.tables.text_matching import category
from problems.wording import listed

_USUAL_SIZE = 4

# For each kind of column: the objective that it joins, the kind of term, and what that does.
_TERMS = {
    "category": ("spread", "mix", 'Each team mirrors the whole group. "alike" does the opposite.'),
    "ticks": ("spread", "mix", "Those who are ticked are spread over the teams. A blank means no."),
    "number": ("spread", "balance", 'Teams get similar averages. "narrow" puts like with like.'),
    "scale": ("spread", "balance", "Teams get similar averages. `order` runs from low to high."),
    "earlier": ("spread", "distinct", "People who shared a team before are kept apart."),
    "free": ("common", "overlap", "Every team has times that suit all of its members."),
    "busy": ("common", "overlap", "Every team has times at which none of its members is busy."),
    "list": ("common", "alike", "Members of a team have one of these in common."),
    "zone": ("common", "alike", "Members of a team share this where they can."),
    "choices": ("choices", "choices", "People get the team that they chose, first choice first."),
    "likes": ("wishes", "cohesion", "People are kept with those they named."),
    "dislikes": ("wishes", "cohesion", "People are kept from those they named. This comes first."),
    "people": (
        "wishes",
        "cohesion",
        "This column names people: `likes` brings them together, `dislikes` parts them.",
    ),
}


class ProposedGoal(NamedTuple):
    """An objective that a column suggests."""

    keys: dict[str, Any]  # of its `[[objective]]`
    about: str  # what it does, in a sentence
    columns: tuple[str, ...]
    enabled: bool  # False if the table does not show what is wanted; it is then only offered


class Proposal(NamedTuple):
    """A first problem for a table. `build` takes `description`, with the same folder."""

    description: dict[str, Any]  # it holds the goals that are enabled
    goals: list[ProposedGoal]
    summary: InputSummary
    offered_rules: tuple[dict[str, Any], ...] = ()  # those that the data does not allow


def propose(
    people: Mapping[str, Any],
    folder: Path | str = ".",
    size: int | None = None,
    spare: str | None = None,
    projects: Path | None = None,
) -> Proposal:
    """Propose teams and goals. `people` are the keys of `[people]`, of which `file` is enough.

    What needs a decision is not refused, but listed in the summary. Settle it, or overrule a
    guess, by calling this again with more keys. `projects` is a table with a row for each team.
    """
    if size is not None and size < 1:
        raise InputError(f"the team size must be at least 1, not {size}")
    people = {key: value for key, value in people.items() if value is not None}
    people.setdefault("repeats", "ask")
    sources = Sources.from_description({"people": people}, Path(folder), "problem")
    stored = sources.description["people"]

    def read(keys: Mapping[str, Any]) -> Roster:
        return read_roster(PeopleSpec.read(stored | dict(keys), None, "[people]"), sources, ())

    roster = read({})
    found = roster.identifiers
    if roster.doubts and people["repeats"] == "ask" and not found.name:
        # With no names to tell otherwise, rows with the same id or address are the same person.
        people["repeats"] = stored["repeats"] = "last"
        roster = read({})
    people = _spelt_out(people, roster)
    guesses = guess_columns(roster)
    if len(roster.table.columns) > (seen := sum(len(guess.columns) for guess in guesses)):
        roster.table.note(
            f"only the first {seen:,} of {len(roster.table.columns):,} columns were looked at"
        )
    blanks = {
        column: list(guess.blanks) for guess in guesses for column in guess.columns if guess.blanks
    }
    teams: dict[str, Any] = {
        "size": size or max(min(_USUAL_SIZE, (len(roster) + 1) // 2), min(len(roster), 2))
    }
    teams |= {"spare": spare} if spare else {}
    allocation = (
        from_projects(projects, roster, guesses, size) if projects else from_grid(roster, size)
    )
    chosen = tuple(allocation.choices["columns"]) if allocation else ()
    others = [guess for guess in guesses if set(chosen).isdisjoint(guess.columns)]
    others = [guess for guess in others if not (allocation and guess.kind == "choices")]
    goals = [_goal(roster, guess) for guess in others if guess.kind in _TERMS]
    if likes := tuple(guess.columns[0] for guess in others if guess.kind == "likes"):
        about = "Everyone who named someone gets at least one of them."
        goals.append(ProposedGoal({"kind": "friendless", "likes": list(likes)}, about, likes, True))
    if allocation:
        teams, keys = allocation.teams, {"kind": "choices", **allocation.choices}
        goals.insert(0, ProposedGoal(keys, _TERMS["choices"][2], chosen, True))
    for guess in (guess for guess in others if guess.kind == "choices"):
        if named := _chosen_teams(roster, guess, size, spare):
            teams = named
        else:
            keys = {"name": "choices", "kind": "alike", "column": guess.columns[0]}
            about = "People share a team with those of the same first choice."
            at = [goal.columns for goal in goals].index(guess.columns)
            goals[at] = ProposedGoal(keys, about, guess.columns[:1], enabled=True)
    if blanks:
        given = people.get("blanks", {})
        people["blanks"] = {
            **given,
            **{c: [*given.get(c, ()), *words] for c, words in blanks.items()},
        }
    rest: dict[str, Any] = {"teams": teams}
    rest["objective"] = [goal.keys for goal in goals if goal.enabled]
    offered: list[dict[str, Any]] = []
    if allocation and allocation.rules:
        rest["rule"] = allocation.rules
        if cause := _why_not_chosen({"people": people} | rest, folder):
            roster.table.note(f"the rule `chosen` is left out. {cause}".removesuffix("."))
            offered, rest["rule"] = allocation.rules[:1], allocation.rules[1:]
    spec = describe({"people": stored} | rest, None, OBJECTIVE_SPECS)
    summary = summary_of(roster, guesses, spec, sources)
    return Proposal({"people": people} | rest, goals, summary, tuple(offered))


def _why_not_chosen(description: dict[str, Any], folder: Path | str) -> str | None:
    """The error that the first rule, `chosen`, brings to a problem that has none without it."""
    causes = []
    for rules in (description["rule"], description["rule"][1:]):
        try:
            build(description | {"rule": rules}, folder)
            break
        except InputError as error:
            causes.append(error.cause)
    return causes[0] if len(causes) == 1 else None


def _spelt_out(people: dict[str, Any], roster: Roster) -> dict[str, Any]:
    """The keys with the id and the name that were found, where one column or two say it all."""
    found, columns, table = roster.identifiers, roster.id_columns, roster.table
    again = any(each.why.startswith("answered again") for each in table.left_out)
    # Given an id, only rows that share it are compared, and any that do need `repeats`.
    empty = any(not each.label for each in table.left_out)  # it would also count such rows
    by_evidence = empty or (again and (people["repeats"] == "ask" or bool(found.name)))
    plain = roster.ids_as_typed and not roster.doubts and not by_evidence
    if plain:
        people = people | {"id": people.get("id", columns[0] if len(columns) == 1 else columns)}
        people = {key: value for key, value in people.items() if key != "repeats" or value != "ask"}
    if len(found.name) == 1 and found.name != columns:
        people = people | {"name": people.get("name", found.name)}
    return people


def _goal(roster: Roster, guess: Guess) -> ProposedGoal:
    name, kind, about = _TERMS[guess.kind]
    column, table = guess.columns[0], roster.table
    keys: dict[str, Any] = {"name": name, "kind": kind}
    if kind == "cohesion":
        keys |= (
            {"dislikes": column, "avoid_first": True}
            if guess.kind == "dislikes"
            else {"likes": column}
        )
    elif len(guess.columns) > 1 or kind == "choices":
        keys["columns"] = list(guess.columns)
    else:
        keys["column"] = column
    if guess.order:
        keys["order"] = list(guess.order)
    if kind == "balance":
        numbers = with_blanks(table, column, guess.blanks).numbers(column, guess.order)
        keys["weight"] = float(f"{1 / np.nanstd(numbers):.2g}")
    if kind == "overlap":
        keys |= {"at_least": 1} | ({"busy": True} if guess.kind == "busy" else {})
        other = "free, remove `busy`" if guess.kind == "busy" else "busy, add `busy = true`"
        what = repr(column) if len(guess.columns) == 1 else f"{column!r} to {guess.columns[-1]!r}"
        table.note(f"{what}: read as times when people are {guess.kind}. If they are {other}")
    if guess.kind == "people" and not mentions(
        table.question(column), "bookkeeping", "someone else"
    ):
        table.note(
            f"{column!r} names people, but not clearly as wanted or avoided among those on the "
            "list, so it is not used. To use it, give it as `likes` or `dislikes`"
        )
    return ProposedGoal(keys, about, guess.columns, enabled=guess.kind != "people")


def _chosen_teams(
    roster: Roster, guess: Guess, size: int | None, spare: str | None
) -> dict[str, Any]:
    """The keys of `[teams]` for a team for each option, or none if `size` needs more teams."""
    table, people = roster.table, len(roster)
    options: dict[str, str] = {}
    ranked = ranking_as_columns(table, guess.columns[0]) if len(guess.columns) == 1 else None
    for column in ranked.columns if ranked else guess.columns:
        for label in with_blanks(ranked or table, column, guess.blanks).codes(column)[1]:
            options.setdefault(category(label), label)
    most = max(1, people // 2)
    count = min(most, len(options))
    if size:
        count = max(1, people // size) if spare == "join" else min(most, -(-people // size))
    what = f"{listed(map(repr, guess.columns))}: read as choices"
    if ranked and count > len(options):
        # Everyone lists every option, so there is no first choice to group by.
        table.note(f"{what}. The options are too few for teams of {size}, so the teams are larger")
        count = len(options)
    if count > len(options):
        table.note(
            f"{what}. There are more teams than options, so people are grouped by first choice. "
            "For one team for each option, give no size"
        )
        return {}
    teams: dict[str, Any] = {"names": list(options.values())}
    if count < len(options):
        teams |= {"optional": True, "min_size": people // count, "max_size": -(-people // count)}
    table.note(
        f"{what}, so there is a team for each of the {len(options):,} options"
        f"{', though not all can run' * (count < len(options))}. To change that, edit [teams] and "
        "the objective `choices`"
    )
    return teams
