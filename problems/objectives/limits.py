"""`at_most` and `at_least`: an objective's value as a rule."""

import numpy as np

from problems.model import Model, limit_on
from problems.objectives import Addend, with_range
from problems.objectives.bounds import is_estimated
from problems.objectives.kind import Part
from problems.wording import between

SLACK = 1e-10  # a bound may be off by this share, which is rounding error


def limit_rules(
    goals: list[Addend], model: Model, notes: list[str], checked: bool
) -> tuple[list[Part], tuple[int, ...]]:
    """The rules for every limit, and the objectives that they leave no room to vary.

    If `checked`, a limit that no teams can keep is refused.
    """
    rules, settled = [], []
    entries = {(goal.objective, id(goal.spec)): goal for goal in goals}
    for (name, _), entry in entries.items():
        if entry.spec.limits == (None, None):
            continue
        whole = [goal for goal in goals if goal.objective == name]
        parts = [goal for goal in whole if goal.spec is entry.spec or entry.spec.whole_sum]
        subject = name if len(parts) == len(whole) else f"{entry.label} (a part of {name})"
        label = f"{subject} {between(*entry.spec.limits)}"
        if len(parts) < len(whole):
            notes.append(f"The rule is {label}. To limit all of {name}, add `whole_sum = true`.")
        least, most = np.sum([part.range for part in parts], axis=0)
        low, high = _turned(entry, parts)
        slack = SLACK * max(abs(least), abs(most))
        bounded = not any(is_estimated(part.term) for part in parts)
        if checked and bounded and (high < least - slack or low > most + slack):
            sign = -1 if all(part.maximised for part in parts) else 1
            reach = sign * (least if high < least else most) + 0.0
            side = "below" if (high < least) == (sign > 0) else "above"
            raise entry.spec.error(f"{label!r} cannot hold: no teams bring it {side} {reach:.6g}.")
        rules += _rules(parts, low, high, model.people / (most - least or 1), label, model)
        at_an_end = bounded and (high <= least + slack or low >= most - slack)
        if len(parts) == len(whole) and (at_an_end or low >= high):
            settled.append(entry.term.target)
    return rules, tuple(sorted(set(settled)))


def _turned(entry: Addend, parts: list[Addend]) -> tuple[float, float]:
    """The entry's limits on the value that is minimised."""
    at_least, at_most = entry.spec.limits
    low, high = -np.inf if at_least is None else at_least, np.inf if at_most is None else at_most
    return (-high, -low) if all(part.maximised for part in parts) else (low, high)


def _rules(
    parts: list[Addend], low: float, high: float, weight: float, label: str, model: Model
) -> list[Part]:
    """`weight` turns the excess into violation, so that one person can make about 1."""
    summed = [part._replace(term=part.term.replace(worst=False)) for part in parts]
    if low <= 0 == high and all(_never_negative(part, model) for part in summed):
        # Then each team must measure 0, which is a plain sum that proofs and islands can divide.
        return [Part(part.term.replace(weight=weight * part.term.weight), label) for part in summed]
    limit = limit_on(np.zeros(len(model.min_size)), [low], [high], weight)
    return [Part(part.term.replace(limit=limit), label) for part in parts]


def _never_negative(part: Addend, model: Model) -> bool:
    term = part.term
    if term.weight <= 0 or term.constant or part.range[0] < 0 or is_estimated(term):
        return False
    best_team = part._replace(term=term.replace(weight=-1, worst=True), bounds=None)
    return with_range(best_team, model).range[1] <= 0
