"""How the folder `0.2.0/` was made. It is a record: do not run it to make a test pass.

With that release (commit 48442d5) unpacked in RELEASE, and from an empty folder:

    PYTHONPATH=RELEASE python make_0_2_0.py

It holds only what that release stored differently from 0.1.0: chains in mid-cycle.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import islands
from problems import generators

SMALL = {"population": 2, "front_size": 4, "backend": "inline", "mlflow": False}


def roster(people):
    with TemporaryDirectory() as folder:
        problem = islands.load(generators.roster(folder, seed=0, people=people)[0])
    origins = problem.inputs.origins
    origins.update({label: f"/gone/{Path(path).name}" for label, path in origins.items()})
    return problem


if __name__ == "__main__":
    islands.solve(roster(400), objectives="cohesion", islands=2, epochs=8, out="shared", **SMALL)
    islands.solve(roster(64), islands=2, epochs=4, out="front", **SMALL)
    for name in ("shared", "front"):
        for file in ("report.html", "teams.xlsx"):
            Path(name, file).unlink()
