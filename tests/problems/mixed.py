"""Tiny random problems that mix every feature, and all their solutions, worked out plainly.

Nothing here uses the model: values come from the problem's description, as the manual defines them.
A lineup holds one team's people, by role if it has roles. A plan has a lineup for each team.
"""

import math
from collections import Counter
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd

MAXIMISED = ("cohesion", "expertise", "depth")
SKILLS = ["code", "art"]


class Team(NamedTuple):
    name: str
    project: str
    keys: dict  # as in a [[team]], with `supervisor` for a project
    section: str | None = None


class Mixed:
    """One problem. `outcomes` has a row for each solution that keeps the rules; less is better."""

    def __init__(self, seed, objectives=1, scales=(1.0,)):
        rng = self.rng = np.random.default_rng([seed, objectives])
        self._draw_teams()
        # Few are left impossible, and none too large to enumerate.
        while len(self.plans) ** self.rounds > 3000 or (not self.plans and rng.random() < 0.8):
            self._draw_teams()
        self.before = self.past = None
        self.goals = self._draw_goals(objectives, scales)
        self.names = list(dict.fromkeys(goal["name"] for goal in self.goals))
        self._enumerate()
        self.description |= {"objective": self.goals, "rule": self.rules}

    def _draw_teams(self):
        rng = self.rng
        self.rounds = 2 if rng.random() < 0.15 else 1
        layout = self._any(["projects", "projects", "named", "named", "count"])
        shared = layout != "count" and rng.random() < 0.25
        self.everyone = range(int(rng.integers(5, 7)) - (self.rounds > 1) - shared)
        self.description, self.place_everyone = {"people": {}, "teams": {}}, True
        getattr(self, f"_draw_{layout}")()
        self._draw_people(shared)
        self.rules = self._draw_rules(layout)
        self.plans = [plan for plan in self._plans() if self._keeps_rules(plan)]

    def _any(self, options):
        return options[self.rng.integers(len(options))]

    def _sizes(self):
        least = int(self.rng.integers(0, 4))
        most = max(least, 1) + int(self.rng.integers(0, 3))
        return {"min_size": least, "max_size": most, "optional": bool(self.rng.random() < 0.6)}

    def _draw_projects(self):
        rows, self.teams = [], []
        for name, copies in zip(
            "ABC", self._any([[1, 1, 1], [2, 1], [2, 2], [3, 1]]), strict=False
        ):
            keys = self._sizes() | {"supervisor": self._any(["X", "Y", "X;Y"])}
            rows.append({"project": name, "copies": copies, **keys})
            for copy in range(copies):
                own = keys | {"optional": keys["optional"] or copy > 0}
                self.teams.append(Team(name + f" ({copy + 1})" * (copies > 1), name, own))
        self.description["teams"]["file"] = pd.DataFrame(rows)

    def _draw_count(self):
        keys, count = self._sizes(), int(self.rng.integers(2, 4))
        if self.rng.random() < 0.3:
            self.description["teams"] |= keys | {"count": 2, "within": "section"}
            names = [(f"{side} Team {number}", side) for side in "NS" for number in (1, 2)]
            self.teams = [Team(name, name, keys, side) for name, side in names]
        else:
            self.description["teams"] |= keys | {"names": list("ABC"[:count])}
            self.teams = [Team(name, name, keys) for name in "ABC"[:count]]

    def _draw_named(self):
        rng, self.teams = self.rng, []
        self.place_everyone = bool(rng.random() < 0.3)
        for name in "ABC"[: rng.integers(2, 4)]:
            keys = self._sizes()
            if rng.random() < 0.45:
                multi_role = not self.place_everyone and rng.random() < 0.4
                roles = self._any([SKILLS, SKILLS, ["code"], ["code", "code", "art"]])
                optional = keys["optional"] and not multi_role
                keys = {"roles": roles, "multi_role": bool(multi_role), "optional": optional}
            if rng.random() < 0.3:
                keys[self._any(["min_total", "max_total"])] = {"pay": int(rng.integers(-2, 8))}
            self.teams.append(Team(name, name, keys))
        self.teams[0].keys["skills"] = SKILLS
        self.description["team"] = [{"name": team.name, **team.keys} for team in self.teams]
        self.description["teams"]["place_everyone"] = self.place_everyone

    def _draw_people(self, shared):
        rng, count = self.rng, len(self.everyone)
        self.projects = list(dict.fromkeys(team.project for team in self.teams))
        self.people = [
            {
                "id": f"p{person}",
                "first": chosen[0],
                "second": chosen[1],
                "kind": "abb"[person % 3],
                "section": "NS"[person % 2],
                "pay": int(rng.integers(-3, 7)),
                "mark": float(rng.integers(40) / 4),
                "code": int(rng.integers(person < 2, 4)),
                "art": int(rng.integers(0 < person < 3, 4)),
                "likes": ";".join(
                    f"p{n}" for n in self.everyone if n != person and rng.random() < 0.3
                ),
                "most": 1 + int(shared and (not person or rng.random() < 0.3)),
            }
            for person in self.everyone
            for chosen in [rng.choice(self.projects, 2, replace=False).tolist()]
        ]
        self.people[0]["likes"] = self.people[0]["likes"] or f"p{count - 1}"
        self.description["people"] = {"file": pd.DataFrame(self.people), "id": "id"}
        self.description["people"] |= {"most_teams": "most"} if shared else {}
        self.description["teams"] |= {"rounds": self.rounds} if self.rounds > 1 else {}

    def _draw_rules(self, layout):
        def some(count):
            return [f"p{person}" for person in self.rng.permutation(self.everyone)[:count]]

        rules = [
            {"kind": "chosen", "columns": ["first", "second"]},
            {"kind": "barred", "people": some(2), "team": self._any(self.projects)},
            {"kind": "fixed", "people": some(1), "team": self._any(self.projects)},
            {"kind": "together", "people": some(self._any([2, 2, 3]))},
            {"kind": "apart", "people": some(2)},
            {"kind": "count", "column": "kind", "value": "b", self._any(["min", "max"]): 1},
        ]
        if layout == "projects":
            rules += [{"kind": "capacity", "by": "supervisor", "max": self._any([3, 4, 5])}] * 2
        return [rule for rule in rules if self.rng.random() < 0.17]

    def _draw_goals(self, objectives, scales):
        rng = self.rng
        kinds = [
            *[{"kind": "choices", "columns": ["first", "second"]}] * 3,
            *[{"kind": kind, "likes": "likes"} for kind in ("cohesion", "friendless") * 2],
            *[{"kind": kind, "column": "kind"} for kind in ("no_lone", "distinct")],
            *[{"kind": kind, "column": "mark"} for kind in ("narrow", "cost")],
            *[{"kind": "cost", "column": "pay"}, {"kind": "rematches"}],
        ]
        if not self.teams[0].section:
            kinds += [{"kind": "mix", "column": "kind"}, {"kind": "balance", "column": "mark"}]
        kinds += [{"kind": "expertise"}] * 4 * any("roles" in team.keys for team in self.teams)
        kinds += [{"kind": "depth"}] * ("team" in self.description)
        goals = [
            self._any(kinds) | {"name": f"goal{number}", "weight": float(self._any(scales))}
            for number in range(objectives)
            for _ in range(self._any([1, 1, 2]))
        ]
        if self.rounds > 1:  # It would otherwise be added as an objective of its own.
            goals.append({"kind": "rematches", "name": "goal0", "weight": self._any([0.0, 1.0])})
        if self.plans and not self.teams[0].section and rng.random() < 0.2:
            self.before = [self._any(self.plans) for _ in range(self.rounds)]
            if any(map(any, self.before[0])):
                self.description["replan"] = {"file": self.table(self.before)}
                goals.append({"kind": "moves", "name": "goal0", "weight": 1.0})
        self.past = np.array_split(rng.permutation(self.everyone), 2)
        past = [(f"T{n}", f"p{person}") for n, team in enumerate(self.past) for person in team]
        for goal in goals:
            if goal["kind"] == "rematches":
                goal["earlier"] = [pd.DataFrame(past, columns=["team", "person"])]
            elif goal["kind"] not in ("depth", "moves") and rng.random() < 0.2:
                goal["over"] = "worst"
        return goals

    def table(self, plans):
        """The plans of the rounds as a teams file."""
        rows = [
            (number, team.name, f"p{person}", role)
            for number, plan in enumerate(plans, 1)
            for team, lineup in zip(self.teams, plan, strict=True)
            for person, role in zip(lineup, team.keys.get("roles", [""] * 9), strict=False)
        ]
        table = pd.DataFrame(rows, columns=["round", "team", "person", "role"])
        return table if self.rounds > 1 else table.drop(columns="round")

    def _lineups(self, team):
        keys = team.keys
        able = [n for n in self.everyone if team.section in (None, self.people[n]["section"])]
        if "roles" in keys:
            pools = [[n for n in able if self.people[n][role] > 0] for role in keys["roles"]]
            found = [
                own for own in product(*pools) if keys["multi_role"] or len(set(own)) == len(own)
            ]
        else:
            sizes = range(max(keys["min_size"], 1), keys["max_size"] + 1)
            found = [own for size in sizes for own in combinations(able, size)]
        low, high = (keys.get(key, {}).get("pay") for key in ("min_total", "max_total"))
        found = [own for own in found if _within(sum(self._column("pay", own)), low, high)]
        return found + [()] * (keys["optional"] or keys.get("min_size") == 0)

    def _column(self, name, lineup):
        return [self.people[person][name] for person in set(lineup)]

    def _plans(self):
        plans = [((), (0,) * len(self.people))]
        for lineups in map(self._lineups, self.teams):
            plans = [
                ((*plan, lineup), tuple(count + (n in lineup) for n, count in enumerate(served)))
                for plan, served in plans
                for lineup in lineups
                if all(served[person] < self.people[person]["most"] for person in lineup)
            ]
        return [plan for plan, served in plans if all(served) or not self.place_everyone]

    def _keeps_rules(self, plan):
        running = [(team, set(own)) for team, own in zip(self.teams, plan, strict=True) if own]
        return all(self._holds(rule, running) for rule in self.rules)

    def _holds(self, rule, running):
        kind, named = rule["kind"], {int(name[1:]) for name in rule.get("people", ())}
        if kind == "chosen":
            return all(self._rank(n, team) < 2 for team, members in running for n in members)
        if kind in ("barred", "fixed"):
            there = {
                n for team, members in running if team.project == rule["team"] for n in members
            }
            return named <= there if kind == "fixed" else not named & there
        if kind == "together":
            return any(named <= members for _, members in running)
        if kind == "apart":
            return all(len(named & members) < 2 for _, members in running)
        if kind == "count":
            counts = [self._column("kind", members).count("b") for _, members in running]
            return all(_within(count, rule.get("min"), rule.get("max")) for count in counts)
        loads = [
            name for team, own in running for name in team.keys["supervisor"].split(";") * len(own)
        ]
        return max(Counter(loads).values()) <= rule["max"]

    def _rank(self, person, team):
        row = self.people[person]
        return [row["first"], row["second"], team.project].index(team.project)

    def _measure(self, goal, team, lineup):
        kind, members = goal["kind"], set(lineup)
        if kind == "choices":
            return sum(self._rank(person, team) for person in members)
        if kind == "expertise":
            seats = zip(lineup, team.keys.get("roles", ()), strict=False)
            return sum(self.people[person][role] for person, role in seats)
        if kind == "depth":
            return sum(sum(self._column(skill, lineup)) for skill in team.keys.get("skills", ()))
        if kind in ("cohesion", "friendless"):
            likes = [own.split(";") for own in self._column("likes", lineup) if own]
            met = [sum(int(name[1:]) in members for name in own) for own in likes]
            return sum(met) / len(self.people) if kind == "cohesion" else met.count(0)
        values, everyone = (self._column(goal["column"], of) for of in (lineup, self.everyone))
        if kind == "mix":
            fair = {
                value: len(values) * n / len(everyone) for value, n in Counter(everyone).items()
            }
            return sum(
                max(
                    math.floor(share) - values.count(value),
                    values.count(value) - math.ceil(share),
                    0,
                )
                for value, share in fair.items()
            )
        return {
            "no_lone": lambda: list(Counter(values).values()).count(1),
            "distinct": lambda: len(values) - len(set(values)),
            "narrow": lambda: max(values) - min(values),
            "cost": lambda: sum(values),
            "balance": lambda: abs(sum(values) / len(values) - sum(everyone) / len(everyone)),
        }[kind]()

    def value(self, goal, plans):
        """What one entry adds to its objective, turned so that less is better."""
        weight = goal["weight"] * (-1 if goal["kind"] in MAXIMISED else 1)
        if goal["kind"] == "rematches":
            met = {pair for team in self.past for pair in permutations(team.tolist(), 2)}
            pairs = [p for plan in plans for own in plan for p in combinations(sorted(set(own)), 2)]
            return weight * (len(pairs) - len(set(pairs) - met))
        if goal["kind"] == "moves":
            teams = zip(sum(self.before, ()), sum(plans, ()), strict=True)
            return weight * sum(len(set(then) - set(now)) for then, now in teams)
        total = 0
        for plan in plans:
            teams = zip(self.teams, plan, strict=True)
            values = [weight * self._measure(goal, team, own) for team, own in teams if own]
            total += max(values, default=0) if goal.get("over") else sum(values)
        return total

    def _enumerate(self):
        """Score every solution, and then limit some entries to what a part of them reach."""
        self.solutions = list(product(self.plans, repeat=self.rounds))
        values = [[self.value(goal, plans) for goal in self.goals] for plans in self.solutions]
        values = np.reshape(values, (-1, len(self.goals)))
        kept = np.ones(len(values), bool)
        for goal, own in zip(self.goals, values.T, strict=True):
            if len(own) and self.rng.random() < 0.2:
                natural = -own if goal["kind"] in MAXIMISED else own
                key, limit = (
                    self._any(["at_most", "at_least"]),
                    float(self._any(np.unique(natural))),
                )
                goal[key], slack = limit, 1e-12 * abs(own).max()
                kept &= natural <= limit + slack if key == "at_most" else natural >= limit - slack
        adds = [[goal["name"] == name for name in self.names] for goal in self.goals]
        self.outcomes = values[kept] @ np.array(adds, float)
        self.solutions = [plans for plans, keep in zip(self.solutions, kept, strict=True) if keep]


def _within(number, low, high):
    return (low is None or number >= low) and (high is None or number <= high)
