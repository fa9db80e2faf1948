"""Evaluations and scored moves a second on one core, and whether gains use vector instructions."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from statistics import median

from numba.core.caching import NullCache

import islands
from benchmarks.peers import nsga2
from benchmarks.running import count, finished, launch, parser_for, positive, solve
from benchmarks.tables import header, row
from operators import deltas
from operators.annealing import anneal
from operators.measures import pairs
from problems.kernel import kernel

# Adding or subtracting several doubles at once, on x86 and on ARM.
_PACKED = re.compile(r"^\s*(?:(v?(?:add|sub)pd)\s.*%([xyz]mm)|(f(?:add|sub))\s+v\d+\.(2d))", re.M)


def rate(results: list[islands.Result], counted: str) -> float:
    return median(each.summary[counted] / each.summary["search_seconds"] for each in results)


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
        for module in (pairs, deltas)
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

    def runs(
        published: bool, objective: str | None = None, mutation: float | None = None
    ) -> list[islands.Result]:
        return [
            finished(
                solve(
                    problem,
                    seed=seed,
                    time=seconds,
                    backend="inline",
                    algorithm="ga" if objective else "nsga2",
                    objectives=objective and [objective],
                    local_search=not published,
                    population=nsga2.POPULATION if published else None,
                    mutation=mutation,
                )
            )
            for seed in seeds
        ]

    header("A second on one core", "Search", "Evaluations", "Times pymoo's", "Scored moves")
    answers = [nsga2.search(problem, seconds, seed) for seed in seeds]
    theirs = median(answer.evaluations / answer.seconds for answer in answers)
    row(nsga2.NAME, theirs, 1, None)
    for mutation, flags in ((1.0, " --mutation 1"), (None, "")):  # the peer mutates every child
        ours = rate(runs(published=True, mutation=mutation), "evaluations")
        row(f"islands nsga2 --no-local-search{flags}", ours, ours / theirs, None)
    names = [objective.name for objective in problem.objectives]
    for name in (None, *names):
        results = runs(published=False, objective=name)
        search = f"islands ga --objectives {name}" if name else "islands nsga2"
        row(search, rate(results, "evaluations"), None, rate(results, "moves"))
    if not options.no_assembly:
        print(f"\nVector instructions in the gain update of `anneal`: {gain_update()}.")


if __name__ == "__main__":
    launch(main)
