"""Puts the terms of the objectives and rules on the seats, to make the model and the `Problem`."""

from typing import NamedTuple

import numpy as np

from problems.context import ProblemContext
from problems.copies import replanning
from problems.copies.copying import Copies, copied_model, copied_terms
from problems.copies.rules import everyone_placed, rules_for_copies
from problems.feasibility.rematches import fewest_rematches
from problems.jit.arrays import Ints
from problems.model import CUSTOM, EVERY_TEAM, Model, build_model
from problems.objectives import Addend, addends, objectives, priorities, with_range
from problems.objectives.avoiding import avoidance_rules
from problems.objectives.custom import number_rule
from problems.objectives.kind import Part
from problems.objectives.limits import limit_rules
from problems.objectives.rules import Rule, rule_term
from problems.people.shown_columns import shown_columns
from problems.problem import Objective, Problem
from problems.wording import counted


class _Draft(NamedTuple):
    """A model whose terms still stand beside it, with their labels."""

    model: Model
    eligible: Ints
    goals: list[Addend]
    rules: list[Part]


def assemble(
    context: ProblemContext, rules: list[Rule], known: tuple[Objective, ...] | None = None
) -> Problem:
    """Build the model and the `Problem` on the context's seats.

    `known` gives objectives whose bounds are kept, instead of being worked out for these seats.
    """
    seating, roster = context.seating, context.roster
    draft = _with_optional_roles(_with_most_teams(_draft(context, rules), context), context)
    draft = _with_ranges(draft, context, not known)
    model, eligible, goals, rule_parts = _with_rounds(draft, context.rounds)
    earlier = context.earlier and context.for_model(context.earlier.teams).clip(min=-1)
    if context.earlier and context.has_copies:
        placed = context.earlier.placements
        earlier = replanning.earlier_teams(model, eligible, placed)
        rule_parts += replanning.locks(context, model, eligible)
        goals = [
            replanning.moves(goal, model, eligible, placed) if goal.spec.kind == "moves" else goal
            for goal in goals
        ]
    limits, settled = limit_rules(goals, model, roster.notes, checked=not known)
    rule_parts += limits
    rule_terms = [rule.term.replace(target=model.objectives) for rule in rule_parts]
    roles = [role for team in seating.teams for role in team.roles or [""] * len(team.pools)]
    entries = {id(spec): number for number, spec in enumerate(context.spec.objectives)}
    return Problem(
        name=context.sources.name,
        model=model.replace(terms=[*(goal.term for goal in goals), *rule_terms]),
        ids=tuple(roster.ids),
        people=shown_columns(roster, context.private_columns()),
        eligible=eligible,
        team_names=tuple(seating.names) * model.rounds,
        seat_roles=tuple(roles) * model.rounds,
        objectives=known or objectives(goals),
        term_labels=(*(goal.label for goal in goals), *(rule.label for rule in rule_parts)),
        notes=tuple(context.notes()),
        unreachable=context.costs_read.unreachable_pairs if context.costs_read else None,
        inputs=context.sources.inputs(),
        earlier=None if earlier is None else earlier.astype(np.int32),
        rounds=context.spec.teams.rounds,
        priorities=priorities(goals),
        settled=settled,
        term_entries=tuple(entries[id(goal.spec)] for goal in goals),
    )


def _draft(context: ProblemContext, rules: list[Rule]) -> _Draft:
    """One round, in which everyone is in one team at most."""
    seating, goals = context.seating, addends(context)
    model = build_model(
        people=len(seating.eligible),
        pools=[context.in_model(pool.people) for pool in seating.pools],
        teams=seating.teams,
        terms=[],
        objectives=len({goal.objective for goal in goals}),
        place_everyone=seating.place_everyone,
    )
    parts = [Part(rule_term(rule, context), rule.label) for rule in rules]
    limited = any(goal.spec.limits != (None, None) for goal in goals)
    parts += avoidance_rules(context, other_rules=bool(rules) or limited)
    parts += [number_rule(goal.term, goal.label) for goal in goals if goal.term.kind == CUSTOM]
    return _Draft(model, seating.eligible, goals, parts)


def _with_most_teams(draft: _Draft, context: ProblemContext) -> _Draft:
    """Everyone keeps their number, and their further copies follow."""
    further = context.for_model(context.most_teams) - 1
    if not further.any():
        return draft
    people = np.arange(draft.model.people)
    copies = Copies(draft.model, np.append(people, np.repeat(people, further)))
    return _Draft(
        copied_model(copies).replace(place_everyone=False),
        draft.eligible[copies.originals],
        [goal._replace(term=copied_terms(goal.term, copies)[0]) for goal in draft.goals],
        rules_for_copies(draft.rules, copies),
    )


def _with_optional_roles(draft: _Draft, context: ProblemContext) -> _Draft:
    """If some roles need not be filled, it is hard to seat everyone, so that becomes a rule."""
    model, teams = draft.model, context.seating.teams
    if not (model.place_everyone and any(team.roles and not team.min_size for team in teams)):
        return draft
    rules = [*draft.rules, everyone_placed(model.people, model.people)]
    return draft._replace(model=model.replace(place_everyone=False), rules=rules)


def _with_ranges(draft: _Draft, context: ProblemContext, of_all: bool) -> _Draft:
    """Work out what each objective's terms can add in one round, or only those with a limit."""
    limited = {goal.objective for goal in draft.goals if goal.spec.limits != (None, None)}
    goals = []
    for goal in draft.goals:
        if of_all or goal.objective in limited:
            goal = with_range(goal, draft.model)
        if of_all and goal.spec.kind == "rematches" and not goal.term.worst:
            rules = [rule.term for rule in draft.rules]
            fewest, why = fewest_rematches(goal.spec, context, draft.model, rules)
            if fewest:
                unavoidable = counted(fewest, "rematch", "rematches")
                context.roster.notes.append(f"At least {unavoidable} cannot be avoided: {why}.")
            least = max(goal.term.weight * fewest / context.rounds, goal.range[0])
            goal = goal._replace(range=(least, goal.range[1]))
        goals.append(goal)
    return draft._replace(goals=goals)


def _with_rounds(draft: _Draft, rounds: int) -> _Draft:
    if rounds == 1:
        return draft
    copies = Copies(draft.model, np.arange(draft.model.people), rounds)
    goals = []
    for goal in draft.goals:
        times = rounds if goal.term.team == EVERY_TEAM else 1
        low, high = (times * end for end in goal.range)
        goals += [
            goal._replace(term=term, range=(low, high)) for term in copied_terms(goal.term, copies)
        ]
    rules = [
        rule._replace(term=term) for rule in draft.rules for term in copied_terms(rule.term, copies)
    ]
    return _Draft(copied_model(copies), draft.eligible[copies.originals], goals, rules)
