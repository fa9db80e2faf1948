"""Logging a run to MLflow without ever slowing or failing it.

MLflow is imported and called only in a child process, which all runs of a driver share.
"""

import re
import time
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from islands.mlflow_client.channel import join_channel, open_channel
from tracking.mlflow.destination import caller_context, store_address
from tracking.mlflow.links import UiLinks, run_page, ui_links, view_page
from tracking.mlflow.metrics import Point, safe_key
from tracking.mlflow.views import View

if TYPE_CHECKING:  # The records import pandas; the sender should start before that.
    from tracking.records import HistoryRow

_LEAST_SECONDS_FOR_A_FIRST_ANSWER = 5.0


def get_ready() -> None:
    """Start the child process ahead of a run, as MLflow is slow to import. No store is touched."""
    open_channel(store_address(None))


class MlflowLog:
    """One MLflow run: the one with `run_id`, else the one tagged with `key`, else a new one.

    Params that the run already has are kept as they are; tags are replaced, but for MLflow's own.
    Params and tags are stored as text. Nothing is logged but what the caller passes.

    A new run nests under `parent_run_id`, or else under the caller's active run. It goes to
    `experiment`, else to its parent's, else to the one chosen through MLflow, else to the default.
    `folder` is the location of the run's own files: in a Ray job, the default store is beside it.
    """

    def __init__(
        self,
        *,
        name: str,
        run_id: str | None,
        key: str,
        params: Mapping[str, Any],
        tags: Mapping[str, Any],
        experiment: str | None = None,
        parent_run_id: str | None = None,
        folder: str | None = None,
    ) -> None:
        self._store = store_address(folder)
        self._channel, self._number = join_channel(self._store)
        self._status = self._channel.runs[self._number]
        self._given_id = run_id
        opening = {
            "name": name,
            "run_id": run_id,
            "key": key,
            "params": {str(label): str(value) for label, value in params.items()},
            "tags": {str(label): str(value) for label, value in tags.items()},
            "experiment": experiment or None,
            "parent_run_id": parent_run_id,
            "caller": caller_context(),
        }
        self._send("open", opening)

    @property
    def run_id(self) -> str | None:
        """The id that the store confirmed; until then, the one given."""
        return self._status.run_id or self._given_id

    @property
    def lacks_only_artifacts(self) -> bool:
        """Whether the run has ended in the store, with its metrics, but the upload failed."""
        return self._status.upload_failed

    def wait_for_id(self, patience: float) -> str | None:
        """The confirmed id, which child runs need; None if the store fails or stays silent."""
        self._wait(lambda: bool(self._status.run_id or self._status.failure), patience)
        return self._status.run_id

    def log(self, rows: "list[HistoryRow]") -> None:
        """Queue rows, earlier epochs first. Steps that the run already has are skipped."""
        if rows:
            self._send("rows", {"rows": [dict(row) for row in rows]})

    def log_points(self, points: Iterable[Point]) -> None:
        """Queue single values of metrics, each key's by rising step."""
        self._send("points", {"points": [each._replace(key=safe_key(each.key)) for each in points]})

    def present(self, description: str, views: Iterable[View]) -> None:
        """Have the run described, and views saved in its experiment, when it is finished."""
        self._send("present", {"description": description, "views": list(views)})

    def page(self, view: View | None = None, charts: bool = False) -> str:
        """A view's table or charts in the UI, or else the run's page, once the run has an id."""
        status = self._status
        assert status.experiment_id
        assert status.run_id
        if view is None:
            return run_page(status.experiment_id, status.run_id)
        saved = status.views_saved or not status.ended  # A description links to them beforehand.
        return view_page(status.experiment_id, view, charts=charts, saved=saved)

    def links(self, pages: Callable[[], Mapping[str, str]]) -> UiLinks:
        """Whole links to the pages, which are asked for only if the run has ended in the store."""
        status = self._status
        if self._store and status.ended and (not status.failure or status.upload_failed):
            return ui_links(self._store, pages())
        return UiLinks({})

    def finish(
        self,
        status: Literal["FINISHED", "KILLED", "FAILED"],
        metrics: Mapping[str, float],
        artifacts: Mapping[str, bytes],
        patience: float,
    ) -> str | None:
        """End the run; None if all has arrived, else a sentence on why not.

        Waits at most `patience` seconds, and for a server's first answer a fifth of that or five
        seconds, whichever is more. What is left goes on being sent while this process lives.
        Of `metrics`, those that were logged by epoch are left out.
        """
        ending = {"status": status, "metrics": dict(metrics), "artifacts": dict(artifacts)}
        self._send("finish", ending)
        cause = self._wait(lambda: self._status.ended, patience)
        cause = self._status.failure or cause
        self._status.wanted = False
        if cause is None:
            return None
        what = f"Not all was logged to MLflow at {self._store}"
        sentence = f"{what if self._store else 'Nothing was logged to MLflow'}: {cause}."
        return re.sub(r"(?<=://)\S*@", "", sentence)  # A URI may hold a password.

    def _send(self, order: str, details: dict[str, Any]) -> None:
        if self._status.wanted:
            self._channel.send({"order": order, "run": self._number, **details})

    def _wait(self, done: Callable[[], bool], patience: float) -> str | None:
        """Wait until `done` is true and give None, or give the reason for waiting no longer."""
        channel = self._channel
        deadline = time.monotonic() + patience
        for_an_answer = max(_LEAST_SECONDS_FOR_A_FIRST_ANSWER, patience / 5)
        with channel.changed:
            while not done():
                now = time.monotonic()
                answer_due = (channel.waiting_since or now) + for_an_answer
                if channel.lost:
                    return channel.lost
                if now >= answer_due:
                    return "the server does not answer"
                if now >= deadline:
                    return f"it took more than {patience:g} s"
                channel.changed.wait(min(deadline - now, answer_due - now, 60))
        return None
