"""What is put in the object store for a pymoo problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import EpochResult, EpochTask
from islands.engine.settings import Settings
from islands.pymoo_bridge.layout import RowLayout
from islands.pymoo_bridge.shipping import Code, PackedCode
from operators.compiling import load_kernels


@dataclass(frozen=True)
class PymooJob:
    parcel: PackedCode
    layout: RowLayout
    settings: Settings
    searched: tuple[int, ...]
    box: HypervolumeBox
    code: Code | None  # saves opening the parcel in the process that packed it

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"code": None}

    def prepare(self) -> Callable[[EpochTask], EpochResult]:
        from islands.pymoo_bridge.worker import Worker

        load_kernels()
        code = self.code or self.parcel.unpack()
        return Worker(code, self.layout, self.settings, self.searched, self.box).epoch
