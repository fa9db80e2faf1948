"""The job that workers are given for a pymoo problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from islands.compiling import load_kernels
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import EpochResult, EpochTask
from islands.engine.settings import Settings
from islands.pymoo_bridge.algorithms.catalogue import ADAPTIVE
from islands.pymoo_bridge.storage.pickling import PackedCode, UserCode
from islands.pymoo_bridge.variables.row_layout import RowLayout


@dataclass(frozen=True)
class PymooJob:
    """The user's code and the settings, sent to each worker once through the object store."""

    packed_code: PackedCode
    layout: RowLayout
    settings: Settings
    searched: tuple[int, ...]
    box: HypervolumeBox
    code: UserCode | None  # Only the process that packed the code has this, and need not unpickle.

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"code": None}

    def prepare(self) -> Callable[[EpochTask], EpochResult]:
        """Load the kernels and the user's code, and return the function that runs an epoch."""
        from islands.pymoo_bridge.island.adaptive_worker import AdaptiveWorker
        from islands.pymoo_bridge.island.worker import PymooWorker

        load_kernels()
        code = self.code or self.packed_code.unpack()
        plan = (self.layout, self.settings, self.searched, self.box)
        names = self.settings.algorithm or ()
        epochs = dict.fromkeys(names, PymooWorker(code, *plan).epoch)
        if ADAPTIVE in names and ADAPTIVE not in code.algorithms:
            epochs[ADAPTIVE] = AdaptiveWorker(code.problem, *plan).epoch
        return lambda task: epochs[self.settings.algorithm_of(task.island.number)](task)
