"""Solve every problem file under a folder, beside a peer, and print medians over seeds."""

from benchmarks.common.cases import find_cases, with_folder
from benchmarks.common.quality import compare
from benchmarks.common.running import count, launch, parser_for, place_to_run, positive


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks", __doc__)
    add = with_folder(parser).add_argument
    add("--time", type=positive, default=10, help="seconds of search (10)")
    add("--seeds", type=count, default=5, help="runs of each problem (5)")
    add("--algorithm", help="instead of the default, or of ga and aco for a compromise")
    add("--front-size", type=count, help="1000, or twice the known front if that is more")
    add("--alone", type=positive, metavar="SECONDS", help="also search each objective alone")
    add("--backend", choices=["ray", "inline"], default="ray")
    add("--peers", action="store_true", default=True, help="run the peers too (the default)")
    add("--no-peers", action="store_false", dest="peers")
    add("--peer-time", type=positive, help="seconds for a peer (as many as ours)")
    add("--peer-seeds", type=count, default=1, help="runs of pymoo and CP-SAT (1)")
    options = parser.parse_args(arguments)
    cases = find_cases(options.folder, options.match)
    with place_to_run(options.backend):
        compare(cases, options)


if __name__ == "__main__":
    launch(main)
