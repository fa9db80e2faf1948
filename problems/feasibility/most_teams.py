"""Finds contradictions among the rules where some people may serve in several teams.

Most proofs for one team a person then fail, so they are only given the rules to which they apply.
"""

from problems.context import ProblemContext
from problems.feasibility.contradictions import check_rules
from problems.feasibility.demand import check_demand, openings_of
from problems.feasibility.totals import check_bounds
from problems.model import EVERY_TEAM
from problems.objectives.allocation import Access, Capacity
from problems.objectives.rules import Bond, Bound, Rule, bonds_of, clash
from problems.wording import counted


def check_shared_rules(rules: list[Rule], context: ProblemContext) -> None:
    """Refuse rules that contradict each other, the sizes, the pools or `most_teams`."""
    bonds, most, teams = bonds_of(rules), context.most_teams, context.seating.teams
    check_rules([bond for bond in bonds if most[bond.people].max() == 1], context)
    fixed: dict[int, dict[int | None, Rule]] = {}
    for bond in (bond for bond in bonds if most[bond.people].max() > 1):
        check_rules([bond], context)
        if bond.kind == "apart":
            _check_apart(bond, bonds, context)
    for bond in (bond for bond in bonds if bond.kind == "fixed"):
        for person in bond.people.tolist():
            (own := fixed.setdefault(person, {}))[bond.team] = bond
            if len(own) > most[person]:
                may = f"may serve in {counted(int(most[person]), 'team')} at most"
                raise clash(list(own.values()), f"{context.roster.ids[person]} {may}")
    for bound in (rule for rule in rules if isinstance(rule, Bound)):
        one_of_each_shape = {shape: team for team, shape in enumerate(teams)}.values()
        for team in one_of_each_shape if bound.team == EVERY_TEAM else [bound.team]:
            check_bounds([bound._replace(team=team)], context.seating)
    if any(isinstance(rule, Access | Capacity) for rule in rules):
        openings = openings_of([rule for rule in rules if isinstance(rule, Access)], context)
        check_demand(openings, [rule for rule in rules if isinstance(rule, Capacity)], context)


def _check_apart(apart: Bond, bonds: list[Bond], context: ProblemContext) -> None:
    """Refuse to keep people apart if one rule, or all that fix one team, seat two of them."""
    parted = set(apart.people.tolist())
    for bond in (bond for bond in bonds if bond.kind != "apart"):
        rules = [bond] if bond.team is None else [each for each in bonds if each.team == bond.team]
        both = sorted(parted & {person for rule in rules for person in rule.people.tolist()})
        if len(both) > 1:
            raise clash([*rules, apart], f"{context.roster.named(both)} would share a team")
