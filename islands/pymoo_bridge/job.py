"""What is put in the object store for a pymoo problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from islands.hypervolume import Box
from islands.island import Report, Task
from islands.pymoo_bridge.layout import Layout
from islands.pymoo_bridge.shipping import Code, Parcel
from islands.settings import Settings
from operators.compiling import load_kernels


@dataclass(frozen=True)
class PymooJob:
    parcel: Parcel
    layout: Layout
    settings: Settings
    searched: tuple[int, ...]
    box: Box
    code: Code | None  # saves opening the parcel in the process that packed it

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"code": None}

    def prepare(self) -> Callable[[Task], Report]:
        from islands.pymoo_bridge.worker import Worker

        load_kernels()
        code = self.code or self.parcel.unpack()
        return Worker(code, self.layout, self.settings, self.searched, self.box).epoch
