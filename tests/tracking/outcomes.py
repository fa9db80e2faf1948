"""Seeded outcomes of any size for the tests of `tracking`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tracking.records import Outcome, Staffing

OBJECTIVES = ("cohesion", "disagreement", "mix", "balance", "cost", "overlap")
AWKWARD = (
    "=1+1",
    "+49 30",
    "@home",
    "-dash",
    "'=quoted",
    "007",
    'Zoë, "Z"',
    "</script><script>window.hacked=1</script>",
    "<img src=x onerror=window.hacked=1>",
    "<r>&</r>",
    "NA",
    "{{ 7*7 }}",
)


def history_rows(epochs, islands=2, objectives=OBJECTIVES[:2]):
    rows = []
    for epoch in range(1, epochs + 1):
        for island in range(islands):
            own = {
                "hypervolume": 0.7 - 0.4 / epoch**0.7 - 0.1 * (island + 1) / islands,
                "front_size": epoch + island,
                "violation": 0.0,
                **{f"best.{name}": epoch / 3 for name in objectives},
            }
            overall = {**own, "hypervolume": 0.7 - 0.4 / epoch, "front_size": 2 * epoch}
            work = {"seconds": epoch / 4, "evaluations": 100 * epoch, "moves": 1000 * epoch}
            rows.append(
                {"epoch": epoch, "island": island, "algorithm": "nsga2", "found": 1, **work, **own}
                | {f"overall.{name}": value for name, value in overall.items()}
            )
    return rows


def make_outcome(people=24, size=4, solutions=30, objectives=2, ids=(), epochs=20, islands=4):
    """Each solution is one swap away from the one before; the first two objectives are raised."""
    random = np.random.default_rng(1)
    names = OBJECTIVES[:objectives]
    teams = -(-people // size)
    holders = np.empty((solutions, people), np.int32)
    seats = random.permutation(people)
    for row in holders:
        row[:] = seats
        pair = random.choice(people, 2, replace=False)
        seats[pair] = seats[pair[::-1]]
    sphere = np.abs(random.normal(size=(solutions, objectives)))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    sphere = sphere[np.argsort(-sphere[:, 0])]
    maximise = {name: position < 2 for position, name in enumerate(names)}
    values = np.where(list(maximise.values()), sphere, 1 - sphere) * np.arange(3, 3 + objectives)
    front = pd.DataFrame(values, columns=names).assign(violation=0.0)
    front.insert(0, "solution", np.arange(1, solutions + 1))
    ideal = {name: front[name].max() if up else front[name].min() for name, up in maximise.items()}
    worst = {name: front[name].min() if up else front[name].max() for name, up in maximise.items()}
    gaps = sum(((front[n] - ideal[n]) / ((worst[n] - ideal[n]) or 1)) ** 2 for n in names)
    staffing = Staffing(
        ids=(*ids, *(f"Person {number + 1}" for number in range(len(ids), people))),
        people=pd.DataFrame(
            {
                "department": random.choice(["Design", "Física", "Law"], people),
                "grade": random.integers(-2, 9, people) / 2,
            }
        ),
        team_names=tuple(f"Team {number + 1}" for number in range(teams)),
        seat_team=(np.arange(people) // size).astype(np.int32),
        seat_roles=("",) * people,
        holders=holders,
        score_names=names,
        team_scores=random.random((solutions, teams, objectives), np.float32),
        remarks=((),) * solutions,
    )
    return Outcome(
        name="Test class",
        front=front,
        maximise=maximise,
        weights=dict.fromkeys(names, 1 / objectives),
        ideal=ideal,
        worst=worst,
        recommended=int(np.argmin(gaps)) + 1 if solutions else 0,
        reason="It is the nearest to the best value of every objective at once.",
        staffing=staffing,
        variables=None,
        history=pd.DataFrame(history_rows(epochs, islands, names)),
        notes=(),
        summary={"seed": 1, "epochs": epochs, "search_seconds": 5.0, "stop_reason": "epochs"},
    )


def with_staffing(outcome, **changes):
    return replace(outcome, staffing=replace(outcome.staffing, **changes))


def pymoo_outcome(solutions=30):
    outcome = make_outcome(solutions=solutions)
    variables = outcome.front[["solution"]].assign(x1=np.arange(solutions) / 7, x2=-0.1)
    return replace(outcome, staffing=None, variables=variables)
