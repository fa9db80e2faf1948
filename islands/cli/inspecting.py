"""The commands that work from a problem without searching it: init, check and score."""

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from islands.cli import options
from islands.cli.options import option

if TYPE_CHECKING:
    from problems.input_summary import InputSummary

# Locations are taken as text, because a Path would drop a slash from a URI.
ProblemFile = Annotated[
    str, typer.Argument(metavar="PROBLEM", help="A problem file, or a run folder or its URI.")
]
MOST_LINES = 20


def init(
    table: Annotated[
        str, typer.Argument(metavar="TABLE", help="A table with a row for each person.")
    ],
    out: Annotated[str, option("The file to write (problem.toml).", "FILE")] = "problem.toml",
    size: options.Size = None,
    spare: options.Spare = None,
    rounds: options.Rounds = None,
    projects: Annotated[
        str | None, option("A table with a row for each project that people chose among.", "FILE")
    ] = None,
    id: options.Id = None,
    sheet: options.Sheet = None,
    header: options.Header = None,
    repeats: options.Repeats = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write a commented problem file that fits a table's columns."""
    from islands.cli.printing import say
    from problems.errors import InputError
    from problems.people.repeated_rows import refusal
    from problems.problem_template import problem_text
    from problems.proposal import propose
    from problems.spec.schema import TeamsSpec

    source, target = _on_this_machine(table), _on_this_machine(out)
    if target.exists() and not overwrite:
        raise InputError("this file exists. Give --out for another, or --overwrite.", str(target))
    people = {"file": source.name, "id": id, "sheet": sheet, "header": header, "repeats": repeats}
    offered = _on_this_machine(projects) if projects else None
    proposal = propose(people, source.parent, size, spare, offered)
    if proposal.summary.doubts:
        raise refusal(source.name, proposal.summary.doubts)
    if rounds is not None:
        TeamsSpec.read({"rounds": rounds}, None, "--rounds")
        proposal.description["teams"]["rounds"] = rounds
    text = problem_text(proposal, source, target.parent)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(text, encoding="utf-8")
    solve = f"islands solve {shlex.quote(str(target))}"
    for note in proposal.summary.notes:
        say(f"Note: {note}")
    _print_names(proposal.summary)
    unclear = any(name.kind == "unclear" for name in proposal.summary.names)
    todo = "Settle the unclear names in it" if unclear else "Read it through"
    print(f"Written to {target}. {todo}, then run: {solve}")


def _on_this_machine(location: str) -> Path:
    from problems.errors import InputError
    from tracking.storage.locations import local_path, shown

    if (path := local_path(location)) is None:
        raise InputError("a problem file and its tables must be on this machine.", shown(location))
    return path


def check(
    problem: Annotated[
        str,
        typer.Argument(
            metavar="PROBLEM", help="A problem file, a table, or a run folder or its URI."
        ),
    ],
) -> None:
    """Say what was read and what looks wrong. For a table, check what init would propose."""
    import numpy as np

    from islands.cli.printing import print_table, say
    from islands.cli.problem_argument import problem_to_check
    from islands.teams.allocation import allocation_facts
    from problems.copies.rules import EVERYONE_PLACED
    from problems.input_summary import summarise_input
    from problems.spec.input_files import Sources
    from problems.wording import between, counted, listed

    loaded, guessed = problem_to_check(problem)
    summary = summarise_input(Sources.from_stored(loaded.inputs.files))
    model = loaded.model
    least, most = int(model.min_size.min()), int(np.diff(model.first_seat).max())
    copies = np.bincount(loaded.eligible) // model.rounds
    qualified = np.count_nonzero(copies)
    eligible = f", of whom {qualified:,} qualify" if qualified < len(loaded.ids) else ""
    say(f"{counted(len(loaded.ids))}{eligible}: {listed(loaded.ids)}")
    everyone = model.place_everyone or EVERYONE_PLACED in loaded.term_labels
    placed = "everyone is placed" if everyone else "those not needed stay out"
    if several := np.count_nonzero(copies > 1):
        placed = f"{counted(int(several))} may serve in several, up to {copies.max()}"
    rounds = f"{counted(loaded.rounds, 'round')} of " if loaded.rounds else ""
    teams = counted(len(loaded.team_names) // model.rounds, "team")
    say(f"{rounds}{teams} of {between(least, most)}; {placed}.")
    for sentence in allocation_facts(loaded):
        say(sentence)
    say()
    if summary:
        _print_columns(summary)
        _print_names(summary)
    labels: list[list[str]] = [[] for _ in range(model.objectives + 1)]
    for term, label in zip(model.terms, loaded.term_labels, strict=True):
        labels[term.target].append(label)
    rows = [
        (each.name, "maximise" if each.maximise else "minimise", "; ".join(dict.fromkeys(parts)))
        for each, parts in zip(loaded.objectives, labels, strict=False)
    ]
    print_table(["objective", "aim", "made of"], rows, left=3)
    say()
    if ranks := sorted(set(filter(None, loaded.priorities))):
        named = list(zip(loaded.objectives, loaded.priorities, strict=True))
        named = [each for number, each in enumerate(named) if number not in loaded.settled]
        levels = (
            listed(each.name for each, own in named if own == rank) for rank in [*ranks, None]
        )
        say(f"Priorities: {', then '.join(filter(None, levels))}.")
    labels[-1] = list(dict.fromkeys(labels[-1]))
    for label in labels[-1][:MOST_LINES]:
        say(f"Rule: {label}")
    if len(labels[-1]) > MOST_LINES:
        say(f"... and {counted(len(labels[-1]) - MOST_LINES, 'more rule')}")
    notes = dict.fromkeys([*loaded.notes, *guessed])
    for note in notes:
        say(f"Note: {note}")
    say("Nothing stands in the way of a search." if notes else "Nothing looks wrong.")


def _print_columns(summary: "InputSummary") -> None:
    from islands.cli.printing import print_table, say

    rows = [
        (column.header, column.holds, ", ".join(column.used_by), "yes" if column.shown else "no")
        for column in summary.columns
    ]
    print_table(["column", "read as", "used by", "in results"], rows, left=4)
    say()


def _print_names(summary: "InputSummary") -> None:
    """List the names that were not typed exactly. They are too private for the notes."""
    from islands.cli.printing import print_table, say

    if not summary.names:
        return
    wording = {"guessed": "{}", "unclear": "to be decided: {}", "unknown": "nobody on the list"}
    rows = [
        (name.row, name.column, name.typed, wording[name.kind].format(" or ".join(name.candidates)))
        for name in summary.names
    ]
    print_table(["row", "column", "typed", "taken for"], rows, left=4)
    say()


def score(
    problem: ProblemFile,
    teams: Annotated[
        str, typer.Argument(metavar="TEAMS", help="A table of team, person and role, or its URI.")
    ],
    as_json: Annotated[bool, option("Print JSON.", None, "--json")] = False,
) -> None:
    """Score any teams. This gives their objectives and broken rules, team by team."""
    from islands import scoring
    from islands.cli.printing import print_cards, print_goals, print_table, say
    from islands.runs.problem_kinds import team_problem

    scored = scoring.score(team_problem(problem), teams)
    if as_json:
        records = scored.teams.astype(object).where(scored.teams.notna(), None).to_dict("records")
        fields = ("objectives", "violation", "feasible", "broken", "notes")
        print(
            json.dumps(
                {name: getattr(scored, name) for name in fields} | {"teams": records}, indent=2
            )
        )
        return
    if explanation := scored.explain():
        print_goals(explanation)
        print_cards(explanation)
        say()
    print_table(["objective", "value"], scored.objectives.items(), left=1)
    say()
    words = list(scored.teams.columns).index("team") + 1
    print_table(list(scored.teams.columns), scored.teams.itertuples(index=False), left=words)
    say()
    for sentence in (*(f"Note: {note}" for note in scored.notes), *scored.broken):
        say(sentence)
    if scored.feasible:
        say("Every rule holds.")
