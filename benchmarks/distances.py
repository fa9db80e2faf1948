"""Time the ways to find distances among eligible people, and check that they agree.

    python -m benchmarks.distances [--sizes 2000 20000 100000] [--eligible 2000]
    python -m benchmarks.distances --load 100000

The first prints a Markdown table. The second times, in a fresh process with no labels on disk, the
whole way from generated files to a problem that is ready to search. Kernels are compiled first.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import networkx
import numpy as np

from problems import generators, network
from problems.generators.lfr import lfr
from problems.network import dijkstra, hub_labels, label_cache, shortest_paths
from problems.network.graph import Ties

SAMPLE = 5
"""SciPy and networkx search from this many people, and SciPy's time is scaled up."""
HEADER = (
    *("Network", "People", "Ties", "SciPy, scaled", "Dijkstra", "Labels: build"),
    *("Labels: reuse", "Hubs a person", "Chosen: first", "Chosen: again", "Off networkx by"),
)


def make(kind: str, people: int) -> Ties:
    """An LFR network of mean degree 20, or a sparse one with hubs, like a co-authorship network."""
    random = np.random.default_rng(1)
    if kind == "LFR":
        one, other, _ = lfr(random, people, 20, 0.3)
    else:
        graph = networkx.dual_barabasi_albert_graph(people, 1, 3, 0.8, seed=1)
        one, other = np.array(graph.edges).T
    return Ties.merged(people, one, other, random.uniform(0.1, 1, len(one)), np.zeros(len(one)))[0]


def error_against_networkx(ties: Ties, among: np.ndarray, found: np.ndarray) -> float:
    """The largest difference in the first rows of `found`."""
    graph = networkx.from_scipy_sparse_array(ties.matrix())
    rows = [networkx.single_source_dijkstra_path_length(graph, node) for node in among[:SAMPLE]]
    true = np.array([[row.get(node, np.inf) for node in among] for row in rows])
    differ = true != found[:SAMPLE]
    return float(np.abs(true[differ] - found[:SAMPLE][differ]).max(initial=0))


def compare(kind: str, people: int, eligible: int, clock: Callable[[], float]) -> list[str]:
    """One row of the table. Labels may take as much work as full searches."""

    def timed(job: Callable[[], Any], scale: float = 1) -> tuple[Any, str]:
        start = clock()
        return job(), f"{(clock() - start) * scale:.2f} s"

    ties = make(kind, people)
    among = np.random.default_rng(2).permutation(people)[:eligible]
    rounded = shortest_paths.on_grid(ties)
    assert rounded is not None
    chosen, first = timed(lambda: shortest_paths.shortest_paths(ties, among))
    _, again = timed(lambda: shortest_paths.shortest_paths(ties, among))
    _, scipy = timed(lambda: dijkstra.by_scipy(ties, among[:SAMPLE]), len(among) / SAMPLE)
    searched, searching = timed(lambda: dijkstra.by_dijkstra(rounded, among))
    np.testing.assert_allclose(searched, chosen, rtol=1e-12)
    budget = len(among) * hub_labels.search_work(people, len(ties.first))
    cover, building = timed(lambda: hub_labels.build_labels(rounded.neighbours(), budget))
    by_labels = [f"gave up after {building}", "", ""]
    if cover is not None:
        (kept := label_cache.LabelStore(rounded)).keep(cover)
        looked_up, reusing = timed(lambda: hub_labels.by_labels(kept.read()[0] or cover, among))
        np.testing.assert_array_equal(looked_up, searched)
        by_labels = [building, reusing, f"{cover.count.mean():.0f}"]
    error = f"{error_against_networkx(ties, among, chosen):.0e}"
    sizes = [f"{people:,}", f"{len(ties.first):,}"]
    return [kind, *sizes, scipy, searching, *by_labels, first, again, error]


def use_empty_store(folder: Path) -> None:
    """Keep labels apart from the user's own, so that no run finds those of an earlier one."""
    label_cache.cache_folder = lambda: folder  # type: ignore[assignment]


def load(problem: Path) -> str:
    """Load a problem, and say what this process has taken to do it."""
    start = time.perf_counter()
    from problems import loading

    use_empty_store(problem.parent)
    loading.load(problem)
    used = resource.getrusage(resource.RUSAGE_SELF)
    return (
        f"Loaded in {time.perf_counter() - start:.1f} s "
        f"({used.ru_utime + used.ru_stime:.1f} s of CPU), peak {used.ru_maxrss / 1e6:.2f} GB."
    )


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[2_000, 20_000, 100_000])
    parser.add_argument("--eligible", type=int, default=2_000)
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    parser.add_argument("--load", type=int, metavar="PEOPLE", help="time loading instead")
    parser.add_argument("--degree", type=float, help="the mean degree for --load")
    options = parser.parse_args(arguments)
    network.compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        if options.load:
            # Peak memory is inherited, so the files are made in a process of their own too.
            fresh = multiprocessing.get_context("spawn")
            sizes = {"people": options.load, "eligible": options.eligible, "degree": options.degree}
            with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as process:
                settings = process.submit(generators.experts, folder, seed=1, **sizes).result()
                print(process.submit(load, settings[-1]).result())
            return
        use_empty_store(Path(folder))
        clock = time.process_time if options.cpu else time.perf_counter
        print(f"| {' | '.join(HEADER)} |\n{'|---' * len(HEADER)}|")
        for kind in ("hubs", "LFR"):
            for people in options.sizes:
                row = compare(kind, people, options.eligible, clock)
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
