"""The box in which a pymoo problem's hypervolume is taken. No seed or setting has a part in it."""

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
from islands.pymoo_bridge.seeding import seeded
from problems.jit.arrays import Floats2

SAMPLE = 16  # evaluations before the search starts, so few: an objective may be slow
MARGIN = 0.1  # of the extent beyond the worst, so that the ends of a front count
_ASKING = threading.RLock()  # threads that overlap would put back each other's replacements


def box_of(problem: Any, samplings: Sequence[Any]) -> HypervolumeBox:
    """From the ideal and nadir that the problem knows, else from a sample.

    A sampling is used only if the problem rejects the solutions of those before it.
    """
    ideal, worst = _known(problem, "ideal_point"), _known(problem, "nadir_point")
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


def _known(problem: Any, point: str) -> np.ndarray | None:
    """pymoo downloads some fronts and finds others by evaluating. Neither counts as known."""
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
    with _ASKING:
        load, thread = Remote.load, threading.get_ident()

        def load_in_other_threads(*args: Any, **kwargs: Any) -> Any:
            return (_refuse if threading.get_ident() == thread else load)(*args, **kwargs)

        with patch.object(Remote, "load", load_in_other_threads):
            yield


def _refuse(*_: object, **__: object) -> NoReturn:
    raise LookupError("The front is not known without downloading or evaluating.")


def _sampled(problem: Any, samplings: Sequence[Any]) -> Floats2:
    failure: BaseException | None = None
    for sampling in samplings:
        try:
            with seeded(np.random.default_rng(0)):
                drawn = sampling.do(problem, SAMPLE, random_state=np.random.default_rng(0))
                return np.asarray(Evaluator().eval(problem, drawn[:SAMPLE]).get("F"), float)
        except (Exception, SystemExit) as error:
            failure = error
    if failure is None:
        return np.zeros((0, problem.n_obj))
    cause = f"{type(failure).__name__}: {failure}"
    raise WorkFailed(f"The problem failed on its first solutions: {cause}") from failure
