"""The seconds to a proof of each objective alone: by default, with `exact`, and with CP-SAT."""

from math import inf
from statistics import median

import islands
from benchmarks.common.cases import Case, find_cases, with_folder
from benchmarks.common.running import count, finished, launch, parser_for, positive, solve
from benchmarks.common.tables import header, row
from benchmarks.peers import cpsat, cpsat_proof


def _ours(results: list[islands.Result]) -> str:
    """The median seconds if every seed has a proof, and else the largest gap."""
    seconds = median(result.summary["search_seconds"] for result in results)
    gaps = [each.summary.get("gap") or inf for each in results if not each.summary.get("proven")]
    if not gaps:
        return f"{seconds:.2f} s"
    return f"gap {max(gaps):.4g} after {seconds:.1f} s"


def _peer(case: Case, form: str, seconds: float, optimum: float | None) -> str | None:
    if not (cpsat.installed() and cpsat_proof.fits(case.problem, form)):
        return None
    answer = cpsat_proof.prove(case.problem, form, seconds, seed=0)
    if optimum is not None and not answer.bound - 1e-4 <= optimum <= answer.value + 1e-4:
        raise RuntimeError(f"On {case.name} we prove {optimum}, but {cpsat.NAME} has {answer}.")
    gap = f"gap {answer.value - answer.bound:.4g} after " * (not answer.proven)
    return f"{gap}{answer.seconds:.1f} s"


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.sections.proofs", __doc__)
    add = with_folder(parser).add_argument
    add("--time", type=positive, default=180, help="the most seconds for exact (180)")
    add("--peer-time", type=positive, help="the most for each CP-SAT model (as many as ours)")
    add("--seeds", type=count, default=3, help="runs of ours (3)")
    add("--backend", choices=["auto", "ray", "inline"], default="auto")
    options = parser.parse_args(arguments)
    peers = [f"{cpsat.NAME}, {form}" for form in cpsat_proof.MODELS]
    header("Proofs", "Problem", "Objective", "Best", "Default", "exact", *peers)
    for case in find_cases(options.folder, options.match):
        for name, sign in zip(case.names, case.signs, strict=True):
            default, exact = (
                [
                    finished(solve(case.problem, objectives=name, seed=seed, **how))
                    for seed in range(options.seeds)
                ]
                for how in (
                    {"backend": options.backend},
                    {"backend": options.backend, "algorithm": "exact", "time": options.time},
                )
            )
            values = [float(sign * each.front[name][0]) for each in default + exact]
            proven = [
                v for v, r in zip(values, default + exact, strict=True) if r.summary.get("proven")
            ]
            if proven and max(proven) > min(values) + 1e-6 * max(abs(min(values)), 1):
                raise RuntimeError(f"On {case.name}, a run has passed a proven value.")
            seconds, optimum = options.peer_time or options.time, min(proven, default=None)
            theirs = [_peer(case, form, seconds, optimum) for form in cpsat_proof.MODELS]
            row(case.name, name, f"{sign * min(values):.6g}", _ours(default), _ours(exact), *theirs)


if __name__ == "__main__":
    launch(main)
