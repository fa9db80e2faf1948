"""Search for rounds without rematches on one core, and print how often and how soon it ends."""

from collections import Counter
from itertools import combinations
from statistics import median

import pandas as pd

import islands
from benchmarks.common.running import count, launch, parser_for, positive
from benchmarks.common.tables import header, row

SHAPES = ("5-3-7", "8-3-10", "8-4-7", "10-4-9", "6-3-8", "8-4-9", "8-4-10")


def rematches(teams: pd.DataFrame) -> int:
    """Counted from the table, not by the search."""
    members = teams.groupby(["round", "team"])["person"]
    met = Counter(pair for _, team in members for pair in combinations(sorted(team), 2))
    return met.total() - len(met)


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.sections.schedules", __doc__)
    parser.add_argument("shapes", nargs="*", default=SHAPES, help="each as TEAMS-SIZE-ROUNDS")
    parser.add_argument("--time", type=positive, default=10, help="seconds of search (10)")
    parser.add_argument("--seeds", type=count, default=10, help="runs of each shape (10)")
    options = parser.parse_args(arguments)
    header("Rounds", "Shape", "Runs without rematches", "Median rematches", "Median s", "Longest s")
    for shape in options.shapes:
        teams, size, rounds = map(int, shape.split("-"))
        people = pd.DataFrame({"id": [f"p{number}" for number in range(teams * size)]})
        problem = islands.build(
            {"people": {"file": people}, "teams": {"size": size, "rounds": rounds}}
        )
        results = [
            islands.solve(problem, seed=seed, time=options.time, backend="inline", mlflow=False)
            for seed in range(options.seeds)
        ]
        left = [rematches(result.teams) for result in results]
        seconds = [result.summary["search_seconds"] for result in results]
        row(shape, f"{left.count(0)} of {len(left)}", median(left), median(seconds), max(seconds))


if __name__ == "__main__":
    launch(main)
