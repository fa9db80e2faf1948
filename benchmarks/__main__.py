"""Solve every problem file under a folder, beside a peer, and print medians over seeds."""

from benchmarks.common.cases import FRONT_SIZE, find_cases, with_folder
from benchmarks.common.quality import compare
from benchmarks.common.running import (
    count,
    launch,
    parser_for,
    peer_processes,
    place_to_run,
    positive,
)
from benchmarks.peers import outside


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks", __doc__)
    add = with_folder(parser).add_argument
    add("--time", type=positive, default=10, help="seconds of search (10)")
    add("--seeds", type=count, default=5, help="runs of each problem (5)")
    add("--algorithm", help="instead of the default, or of ga and aco for a compromise")
    add("--front-size", type=count, default=FRONT_SIZE, help=f"of each side ({FRONT_SIZE})")
    add("--alone", type=positive, metavar="SECONDS", help="also search each objective alone")
    add("--backend", choices=["ray", "inline"], default="ray")
    add("--peers", action="store_true", default=True, help="run the peers too (the default)")
    add("--no-peers", action="store_false", dest="peers")
    add("--peer-time", type=positive, help="seconds for a peer (as many as ours)")
    add("--peer-seeds", type=count, help="runs of a peer (as many as ours)")
    outside.add_option(parser)
    options = parser.parse_args(arguments)
    cases = find_cases(options.folder, options.match)
    with place_to_run(options.backend), peer_processes() as processes:
        compare(processes, cases, options)


if __name__ == "__main__":
    launch(main)
