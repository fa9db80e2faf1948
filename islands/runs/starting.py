"""The two ways in which a user's run starts: from a problem, or from its folder."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.settings import BUDGETS, Settings, settings_from
from islands.result import Result
from islands.runs.epoch_hook import EpochHook
from islands.runs.life_cycle import Run
from islands.runs.problem_kinds import adapter_for
from islands.runs.progress import open_display
from islands.runs.stored_run import StoredRun, begin_folder, new_key
from problems.assignments.start import Start
from problems.cores import local_cores
from tracking.storage.folder import RunFolder


def start_run(
    problem: Any,
    settings: Settings,
    out: str | Path | None,
    *,
    overwrite: bool,
    progress: bool,
    began: float,
    start: Start | None = None,
    on_epoch: EpochHook | None = None,
) -> Result:
    """Plan a new run, make its folder if `out` names one, and carry the run out."""
    plan = partial(adapter_for_new_run, problem, settings, start=start)
    adapter, key = plan(local_cores()), new_key()
    folder = None if out is None else RunFolder(out)
    with ExitStack() as stack:
        if folder:
            folder.create(overwrite)
            stack.enter_context(folder.claim())
            begin_folder(folder, adapter, key)
        display = stack.enter_context(open_display(adapter, progress))
        run = Run(Archipelago.initial(adapter), display, folder, key, began, plan, on_epoch)
        return Result(run.execute(), folder.location if folder else None)


def resume_run(
    folder: RunFolder,
    placement: Mapping[str, Any],
    more_budget: Mapping[str, float | None],
    *,
    progress: bool,
    began: float,
    on_epoch: EpochHook | None = None,
) -> Result:
    """Carry on a stored run. `placement` holds changes to where it runs and what it logs to."""
    with folder.claim():
        stored = StoredRun(folder)
        stored.check_input_unchanged()
        archipelago = _extend_budget(stored.archipelago(placement, to_search=True), more_budget)
        with open_display(archipelago.adapter, progress) as display:
            for warning in stored.warnings:
                display.say(warning)
            run = Run(archipelago, display, folder, stored.key, began, on_epoch=on_epoch)
            return Result(run.execute(), folder.location)


def adapter_for_new_run(
    problem: Any, settings: Settings, cores: int, start: Start | None = None
) -> ProblemAdapter:
    """Plan a run, and refuse it if it could not finish. A stored run is never refused for that."""
    adapter = adapter_for(problem, settings, cores, start)
    adapter.check_can_finish(cores)
    return adapter


def _extend_budget(archipelago: Archipelago, more: Mapping[str, float | None]) -> Archipelago:
    """The state to go on from, with a budget of this much more than has been used, if any is given.

    An epoch that the earlier budget cut short is done again in full, so that the run migrates at
    the same generations as one that never stopped.
    """
    if all(amount is None for amount in more.values()):
        return archipelago
    settings_from(more)  # Refuses a bad amount, or more than one budget.
    used = archipelago.used()
    totals = {name: (amount := more.get(name)) and used[name] + amount for name in BUDGETS}
    archipelago.adapter.settings = archipelago.adapter.settings.changed(totals)
    if earlier := archipelago.before_short_epoch:
        archipelago = replace(
            earlier, summary_entries=archipelago.summary_entries, seconds=archipelago.seconds
        )
    archipelago.last_epoch_seconds = 0.0
    return archipelago
