"""All that is kept of a pymoo problem: a description in JSON, and its code, unopened."""

import json
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from islands.pymoo_bridge.layout import RowLayout
from islands.pymoo_bridge.shipping import Code, PackedCode
from problems.errors import InputError
from problems.problem import Inputs, Objective

KIND, FORMAT = "pymoo", 1
_DESCRIPTION, _PART = "pymoo.json", "code-{}.pickle"


class PymooDescription(NamedTuple):
    """Enough to plan, merge and show a search. The names are part of the stored format."""

    name: str
    layout: RowLayout
    objectives: tuple[Objective, ...]  # their `ideal` and `worst` are the hypervolume's box
    notes: tuple[str, ...]
    doubts: tuple[str, ...]  # notes that must not go unseen
    algorithms: dict[str, bool]  # the user's objects: whether each has a plain survival step
    obstacle: str  # why nsga2 and ga cannot search it, if they cannot
    python: str
    parts: int  # of the parcel

    def files(self, parts: list[bytes]) -> dict[str, bytes]:
        """For the run folder, with the parts of the parcel."""
        stored = json.dumps({"format": FORMAT, **self._asdict()}).encode()
        return {_DESCRIPTION: stored} | {_PART.format(n): part for n, part in enumerate(parts)}


@dataclass(frozen=True, eq=False)
class PackedProblem:
    """A pymoo problem, with any algorithm objects that came with it."""

    description: PymooDescription
    inputs: Inputs = field(repr=False)
    code: Code | None = None  # the objects themselves, in the process that made them

    @staticmethod
    def from_files(files: dict[str, bytes]) -> "PackedProblem":
        """Nothing is unpickled or imported."""
        stored = json.loads(files[_DESCRIPTION])
        if stored.pop("format") > FORMAT:
            raise InputError("This run's problem is in a newer format. Use a newer team-islands.")
        stored["layout"] = RowLayout.from_json(stored["layout"])
        stored["objectives"] = tuple(Objective(*each) for each in stored["objectives"])
        stored["notes"], stored["doubts"] = tuple(stored["notes"]), tuple(stored["doubts"])
        return PackedProblem(PymooDescription(**stored), Inputs(files, {}))

    def parcel(self) -> PackedCode:
        parts = (self.inputs.files[_PART.format(n)] for n in range(self.description.parts))
        return PackedCode(self.description.python, tuple(np.frombuffer(p, np.uint8) for p in parts))
