"""Evaluations and scored moves a second on one core, and whether gains use vector instructions."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from statistics import median
from typing import Any

from numba.core.caching import NullCache

import islands
from benchmarks.common.running import count, finished, launch, parser_for, positive, solve
from benchmarks.common.tables import header, row
from benchmarks.peers import nsga2
from operators.local_search.annealing import anneal
from operators.scoring import deltas
from operators.scoring.measures import pair_sums
from problems.jit.kernel import kernel

# Adding or subtracting several doubles at once, on x86 and on ARM.
_PACKED = re.compile(r"^\s*(?:(v?(?:add|sub)pd)\s.*%([xyz]mm)|(f(?:add|sub))\s+v\d+\.(2d))", re.M)


def vector_instructions(assembly: str, functions: Collection[str]) -> dict[str, Counter[str]]:
    """The packed additions and subtractions in each of these that has code of its own."""
    _, *parts = re.split(r"^(_+Z\w+):$", assembly, flags=re.M)
    return {
        name: Counter(" ".join(filter(None, found)) for found in _PACKED.findall(code))
        for label, code in zip(parts[::2], parts[1::2], strict=True)
        for name in functions
        if f"{len(name)}{name}B" in label
    }


def gain_update() -> str:
    """A cached kernel keeps no assembly, so a copy of `anneal` is compiled afresh.

    The compiler may build `shift_gains` into the steps that call it, so those are looked at too.
    """
    fresh = kernel(anneal.py_func)  # type: ignore[attr-defined]
    fresh._cache = NullCache()
    fresh.compile()
    (assembly,) = fresh.inspect_asm().values()
    steps = {
        name
        for module in (pair_sums, deltas)
        for name, step in vars(module).items()
        if hasattr(step, "py_func") and "shift_gains" in (name, *step.py_func.__code__.co_names)
    }
    described = [
        f"`{step}` has {', '.join(f'{n} {name}' for name, n in found.items()) or 'none'}"
        for step, found in vector_instructions(assembly, steps).items()
    ]
    return "; ".join(described) or "its code could not be found"


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.throughput", __doc__)
    add = parser.add_argument
    add("problem", type=Path)
    add("--time", type=positive, default=3, help="seconds of each run (3)")
    add("--seeds", type=count, default=5, help="runs of each search (5)")
    add("--no-assembly", action="store_true", help="do not compile a kernel to look at its code")
    options = parser.parse_args(arguments)
    problem, seeds, seconds = islands.load(options.problem), range(options.seeds), options.time

    def ours(seed: int, counted: str, **settings: Any) -> float:
        summary = finished(
            solve(problem, seed=seed, time=seconds, backend="inline", **settings)
        ).summary
        return summary[counted] / summary["search_seconds"]

    def beside_the_peer(seed: int) -> tuple[float, float]:
        """One after the other, so that both meet the machine in the same state."""
        answer = nsga2.on_one_core(problem, nsga2.PUBLISHED, seconds, seed)
        size = nsga2.PUBLISHED.population
        published = {"algorithm": "nsga2", "local_search": False, "population": size}
        return answer.evaluations / answer.seconds, ours(seed, "evaluations", **published)

    header("A second on one core", "Search", "Evaluations", "Times pymoo's", "Scored moves")
    rates = [beside_the_peer(seed) for seed in seeds]
    row(nsga2.NAME, median(theirs for theirs, _ in rates), 1, None)
    ratio = median(own / theirs for theirs, own in rates)
    row("islands nsga2 --no-local-search", median(own for _, own in rates), ratio, None)
    for name in (None, *(objective.name for objective in problem.objectives)):
        moves = median(ours(seed, "moves", objectives=name and [name]) for seed in seeds)
        row(f"islands --objectives {name}" if name else "islands", None, None, moves)
    if not options.no_assembly:
        print(f"\nVector instructions in the gain update of `anneal`: {gain_update()}.")


if __name__ == "__main__":
    launch(main)
