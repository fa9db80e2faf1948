"""A pymoo problem as a run folder keeps it: a description in JSON, and its pickled code."""

import json
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from islands.pymoo_bridge.storage.pickling import PackedCode, UserCode
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.errors import InputError
from problems.problem import Inputs, Objective

KIND, FORMAT = "pymoo", 2
_DESCRIPTION, _PART = "pymoo.json", "code-{}.pickle"
# The key of a field in pymoo.json, where it is not the field's name.
_STORED_KEYS = {"warnings": "doubts", "sampling_error": "obstacle"}


class PymooDescription(NamedTuple):
    """What is needed to plan, merge and show a search without running the user's code.

    The fields are stored in pymoo.json, so a renamed one needs an entry in `_STORED_KEYS`.
    """

    name: str
    layout: RowLayout
    objectives: tuple[Objective, ...]  # their `ideal` and `worst` are the hypervolume's box
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # notes that are shown even when progress is not
    algorithms: dict[str, bool]  # the user's objects: whether each has a plain survival step
    sampling_error: str  # why our algorithms cannot draw solutions, or empty if they can
    python: str  # the version that pickled the code
    parts: int  # how many files the pickled code has
    adaptive_error: str = ""  # why `adaptive` cannot search the problem; not in format 1

    def files(self, parts: list[bytes]) -> dict[str, bytes]:
        """The run folder's files, by name: this description, and each part of the pickled code."""
        fields = {_STORED_KEYS.get(name, name): value for name, value in self._asdict().items()}
        stored = json.dumps({"format": FORMAT, **fields}).encode()
        return {_DESCRIPTION: stored} | {_PART.format(n): part for n, part in enumerate(parts)}


@dataclass(frozen=True, eq=False)
class PackedProblem:
    """A pymoo problem, with any algorithm objects that came with it."""

    description: PymooDescription
    inputs: Inputs = field(repr=False)
    code: UserCode | None = None  # the objects themselves, in the process that made them

    @staticmethod
    def from_files(files: dict[str, bytes]) -> "PackedProblem":
        """Read a stored problem. Nothing is unpickled or imported."""
        stored = json.loads(files[_DESCRIPTION])
        if stored.pop("format") > FORMAT:
            raise InputError("This run's problem is in a newer format. Use a newer team-islands.")
        for name, key in _STORED_KEYS.items():
            stored[name] = stored.pop(key)
        stored["layout"] = RowLayout.from_json(stored["layout"])
        stored["objectives"] = tuple(Objective(*each) for each in stored["objectives"])
        stored["notes"], stored["warnings"] = tuple(stored["notes"]), tuple(stored["warnings"])
        return PackedProblem(PymooDescription(**stored), Inputs(files, {}))

    def packed_code(self) -> PackedCode:
        """The pickled code, in the form that is sent to workers."""
        parts = (self.inputs.files[_PART.format(n)] for n in range(self.description.parts))
        return PackedCode(self.description.python, tuple(np.frombuffer(p, np.uint8) for p in parts))
