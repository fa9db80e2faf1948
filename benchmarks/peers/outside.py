"""Any solver of one objective, run as a command. README.md has the contract."""

import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from argparse import ArgumentParser, ArgumentTypeError
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import islands
from benchmarks.common.cases import Case
from benchmarks.peers.agreement import scored_teams
from problems.cores import local_cores
from problems.model import PAIRS

GRACE_SECONDS = 5.0  # beyond its time, for starting, reading and writing


class OutsideSolver(NamedTuple):
    name: str
    command: tuple[str, ...]

    def uses(self, placeholder: str) -> bool:
        return any(f"{{{placeholder}}}" in word for word in self.command)

    def fits(self, case: Case) -> bool:
        """`{instance}` can state only a sum over pairs, with everyone free to join any team."""
        model = case.problem.model
        plain = [(term.kind, term.worst) for term in model.terms] == [(PAIRS, False)]
        free = model.place_everyone and model.in_pool.all() and model.rounds == 1
        return len(case.names) == 1 and bool((plain and free) or not self.uses("instance"))

    def search(self, case: Case, seconds: float, seed: int) -> float:
        """The least cost, by our own score, of as many runs side by side as there are cores."""
        cores = local_cores()
        seeds = range(seed * cores, (seed + 1) * cores)
        with ThreadPoolExecutor(cores) as threads:
            return min(threads.map(lambda each: self._run(case, seconds, each), seeds))

    def _run(self, case: Case, seconds: float, seed: int) -> float:
        with tempfile.TemporaryDirectory(prefix="islands-outside-") as name:
            files = {
                "instance": Path(name, "instance.txt"),
                "teams": Path(name, "teams.csv"),
                "assignment": Path(name, "assignment.txt"),
            }
            if self.uses("instance"):
                files["instance"].write_text(instance_of(case.problem))
            words = list(self.command)
            given = {"problem": case.path, "seconds": f"{seconds:g}", "seed": seed, **files}
            for key, value in given.items():
                words = [word.replace(f"{{{key}}}", str(value)) for word in words]
            self._call(words, Path(name), seconds + GRACE_SECONDS)
            answer = files["teams" if self.uses("teams") else "assignment"]
            if not answer.exists():
                raise RuntimeError(f"{self.name} wrote no {{{answer.stem}}} for {case.name}.")
            teams = answer if self.uses("teams") else self._teams(case.problem, answer.read_text())
            return float(scored_teams(self.name, case.problem, teams)[0])

    def _call(self, words: list[str], folder: Path, seconds: float) -> None:
        """In a group of processes, so that none that it starts can outlast it."""
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            process = subprocess.Popen(
                words, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0
            )
            try:
                failure = process.wait(seconds) and f"ended with {process.returncode}"
            except subprocess.TimeoutExpired:
                failure = f"was still running after {seconds:g} s"
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()
            if failure:
                log.seek(0)
                raise RuntimeError(f"{self.name} {failure}:\n{log.read()[-2000:]}")

    def _teams(self, problem: islands.Problem, text: str) -> pd.DataFrame:
        people, numbers = [problem.ids[each] for each in problem.eligible], text.split()
        names = {str(number): name for number, name in enumerate(problem.team_names)}
        if len(numbers) != len(people) or not set(numbers) <= set(names):
            wanted = f"{len(people)} team numbers from 0 to {len(names) - 1}"
            raise RuntimeError(f"{self.name} must write {wanted}, but wrote {text[:80]!r}.")
        return pd.DataFrame({"team": [names[number] for number in numbers], "person": people})


def instance_of(problem: islands.Problem) -> str:
    """The problem in MDGPLIB's format, in which the sum over pairs is to be maximised."""
    model, (term,) = problem.model, problem.model.terms
    sizes = np.column_stack([model.min_size, np.diff(model.first_seat)]).ravel()
    kind = "ds" if np.ptp(sizes) else "ss"
    lines = [f"{model.people} {len(model.min_size)} {kind} {' '.join(map(str, sizes))}"]
    values = -np.sign(term.weight) * term.table + 0.0
    pairs = zip(*np.triu_indices(model.people, 1), strict=True)
    lines += (f"{one} {other} {values[one, other]:.12g}" for one, other in pairs)
    return "\n".join(lines) + "\n"


def parsed(text: str) -> OutsideSolver:
    """From NAME=COMMAND. The program is looked up now, as it will run in another folder."""
    name, _, command = text.partition("=")
    words = shlex.split(command)
    if not (name and words):
        raise ArgumentTypeError(f"{text!r} is not NAME=COMMAND")
    if not (program := shutil.which(words[0])):
        raise ArgumentTypeError(f"there is no program {words[0]!r}")
    solver = OutsideSolver(name, (os.path.abspath(program), *words[1:]))
    if solver.uses("teams") == solver.uses("assignment"):
        raise ArgumentTypeError("the command must write its answer to {teams} or to {assignment}")
    return solver


def add_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--outside",
        type=parsed,
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="another solver, as benchmarks/README.md describes; may repeat",
    )
