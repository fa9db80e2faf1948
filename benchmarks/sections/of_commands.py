"""The sections that show the tables of a command, and the options that each is given."""

import subprocess
import sys

from benchmarks import (
    commands,
    custom,
    distances,
    pymoo_problems,
    scale,
    serving,
    squads,
    throughput,
)
from benchmarks.common.processes import CHECKOUT
from benchmarks.common.section import Job, Section, of_command, without_titles


def _options(job: Job, real: str, quick: str) -> list[str]:
    return job.sized(real, quick).split()


def _whole_commands(job: Job) -> list[object]:
    large = [job.problems / name / "problem.toml" for name in ("cohesion/7", "squads/football")]
    real = [*large, "--time", 5, "--repeats", 3]
    return job.sized(real, [large[0], "--time", 1, "--repeats", 1, "--only", "help"])


def _loading(job: Job) -> str:
    """As a command of its own, so that this process's imports are no part of its memory."""
    options = _options(job, "--load 100000", "--load 1000 --eligible 200")
    command = ["-m", distances.__name__, *options]
    output = subprocess.check_output([sys.executable, *command], cwd=CHECKOUT, text=True)
    return f"`python {' '.join(command)}`\n\n{output}"


SECTIONS = {
    "generated-squads": of_command(
        squads.main, lambda job: _options(job, "--sets 12 --time 1", "--sets 1 --people 30")
    ),
    "slow-objective": of_command(
        pymoo_problems.main,
        lambda job: _options(job, "--generations 20 --seeds 3", "dtlz2 --generations 4 --seeds 1"),
    ),
    "throughput": of_command(
        throughput.main,
        lambda job: [
            job.problems / "cohesion/7/problem.toml",
            *_options(
                job, "--time 1 --seeds 3 --no-assembly", "--time 0.2 --seeds 1 --no-assembly"
            ),
        ],
    ),
    "custom": of_command(
        custom.main, lambda job: _options(job, "--seeds 3", "--people 30 --epochs 1 --seeds 1")
    ),
    "commands": of_command(commands.main, _whole_commands),
    "serving": of_command(serving.main, lambda job: _options(job, "", "30 --stop 1")),
    "scale": of_command(
        scale.main, lambda job: _options(job, "--time 20", "--people 100 --time 1 --backend inline")
    ),
    "distances": of_command(
        distances.main, lambda job: _options(job, "--sizes 2000 20000", "--sizes 300 --eligible 50")
    ),
    "loading": Section(_loading, without_titles),
}
