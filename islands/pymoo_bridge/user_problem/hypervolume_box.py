"""Chooses the box in which a pymoo problem's hypervolume is measured.

The box depends on no seed or setting, so the hypervolumes of different runs can be compared.
"""

import copy
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn
from unittest.mock import patch

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.util.remote import Remote

from cluster.workers import WorkFailed
from islands.engine.hypervolume import HypervolumeBox
from islands.pymoo_bridge.algorithms.seeding import seeded
from problems.jit.arrays import Floats2

SAMPLE_SIZE = 16  # It is small because it precedes the search, and an objective may be slow.
MARGIN = 0.1  # The box reaches this share beyond the worst, so that a front's ends count.
_PATCH_LOCK = threading.RLock()  # Without it, threads would undo each other's patches of pymoo.


def hypervolume_box(problem: Any, samplings: Sequence[Any]) -> HypervolumeBox:
    """Use the ideal and nadir points that the problem knows, or else estimate them from a sample.

    A sampling is used only if the problem rejects the solutions of those before it.
    """
    ideal, worst = _known_point(problem, "ideal_point"), _known_point(problem, "nadir_point")
    if ideal is None or worst is None or not (worst > ideal).all():
        values = _sampled(problem, samplings)
        values = values[np.isfinite(values).all(axis=1)]
        if not len(values):
            values = np.zeros((1, problem.n_obj))
        worst = values.max(axis=0)
        # A search gets far beyond the best of a few random solutions.
        ideal = values.min(axis=0) - np.ptp(values, axis=0) if ideal is None else ideal
    worst = np.where(worst > ideal, worst, ideal + np.maximum(np.abs(ideal), 1))
    return HypervolumeBox(ideal, worst + MARGIN * (worst - ideal))


def _known_point(problem: Any, point: str) -> np.ndarray | None:
    """The problem's ideal or nadir point, or None if pymoo would download or evaluate for it."""
    try:
        with _without_downloads(), warnings.catch_warnings(), seeded(np.random.default_rng(0)):
            warnings.simplefilter("ignore")
            asked = copy.copy(problem)
            asked.cache, asked.do, asked._evaluate = {}, _refuse, _refuse
            found = np.array(getattr(asked, point)(), float).reshape(problem.n_obj)
    except Exception:
        return None
    return found if np.isfinite(found).all() else None


@contextmanager
def _without_downloads() -> Iterator[None]:
    """Keep pymoo from downloading in this thread."""
    with _PATCH_LOCK:
        load, thread = Remote.load, threading.get_ident()

        def load_in_other_threads(*args: Any, **kwargs: Any) -> Any:
            return (_refuse if threading.get_ident() == thread else load)(*args, **kwargs)

        with patch.object(Remote, "load", load_in_other_threads):
            yield


def _refuse(*_: object, **__: object) -> NoReturn:
    raise LookupError("The front is not known without downloading or evaluating.")


def _sampled(problem: Any, samplings: Sequence[Any]) -> Floats2:
    """The objective values of the first sample that the problem can evaluate."""
    failure: BaseException | None = None
    for sampling in samplings:
        try:
            with seeded(np.random.default_rng(0)):
                drawn = sampling.do(problem, SAMPLE_SIZE, random_state=np.random.default_rng(0))
                return np.asarray(Evaluator().eval(problem, drawn[:SAMPLE_SIZE]).get("F"), float)
        except (Exception, SystemExit) as error:
            failure = error
    if failure is None:
        return np.zeros((0, problem.n_obj))
    cause = f"{type(failure).__name__}: {failure}"
    raise WorkFailed(f"The problem failed on its first solutions: {cause}") from failure
