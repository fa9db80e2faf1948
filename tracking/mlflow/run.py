"""One MLflow run, and what has yet to reach it. Only the sender process imports this."""

import itertools
import re
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from tracking.mlflow.artifacts import upload
from tracking.mlflow.errors import LoggingError
from tracking.mlflow.metrics import MetricSeries, Point, digest, is_finite, safe_key
from tracking.mlflow.saved_views import save_views
from tracking.mlflow.store import TrackingStore

KEY_TAG = "team_islands.key"
EXPERIMENT_TAG = "team_islands.experiment"  # the name that was asked for, which outlasts renaming
_DESCRIPTION = "mlflow.note.content"
_DESCRIPTION_HASH = "team_islands.description"  # shows whether a user has edited the description
_BATCH = 500


class LoggedRun:
    """The run that the driver's `open` order describes. Any step may be repeated if it fails."""

    def __init__(self, store: TrackingStore, opening: dict[str, Any]) -> None:
        self.id: str | None = None
        self.experiment_id: str | None = None
        self.ending: dict[str, Any] | None = None
        self.presentation: dict[str, Any] | None = None
        self._store = store
        self._opening = opening
        self._series = MetricSeries()
        self._unsent: deque[Point] = deque()
        self._steps: dict[str, int] = {}  # by key: the last step, queued or stored
        self._stored: dict[str, Any] = {}  # by key: the latest metric when the run was opened
        self._started = 0
        self._info: Any = None  # MLflow's record of the run, once found or made
        self._artifact_uri = ""
        self._ended = False

    def add(self, rows: list[dict[str, Any]]) -> None:
        """Queue the metrics of these history rows."""
        self.add_points(self._series.points(rows))

    def add_points(self, points: Iterable[Point]) -> None:
        """Queue the points, except for steps that were queued before."""
        for point in points:
            if point.step > self._steps.get(point.key, -1):
                self._steps[point.key] = point.step
                self._unsent.append(point)

    def open(self) -> None:
        """Find or make the run, and learn which steps it already has."""
        from mlflow.entities import Param, RunTag

        run = self._find_by_id() or self._find_or_create_by_key()
        self._info, run_id = run.info, run.info.run_id
        self._artifact_uri = self._store.artifact_uri(run.info)
        params = [
            Param(safe_key(name), value)
            for name, value in self._opening["params"].items()
            if safe_key(name) not in run.data.params
        ]
        tags = [
            RunTag(safe_key(name), value)
            for name, value in self._opening["tags"].items()
            if not (name.startswith("mlflow.") and name in run.data.tags)  # The UI edits these.
        ]
        self._store.client.log_batch(run_id, params=params, tags=tags)
        if run.info.status != "RUNNING" and not self.ending:
            self._store.client.update_run(run_id, status="RUNNING")
        self._stored = {metric.key: metric for metric in run.data.to_proto().metrics}
        self._started = run.info.start_time
        self.id, self.experiment_id = run_id, run.info.experiment_id

    def send_points(self) -> None:
        """Send in order of step, so that each key's last stored step tells what is missing.

        Timestamps follow from the search time. If a batch arrives but its answer is lost, the
        repeat is therefore identical, and MLflow stores identical metrics once.
        """
        from mlflow.entities import Metric

        while self._unsent:
            batch = list(itertools.islice(self._unsent, _BATCH))
            metrics = [
                Metric(key, float(value), self._started + round(1000 * seconds), step)
                for key, value, step, seconds in batch
                if key not in self._stored or step > self._stored[key].step
            ]
            if metrics:
                self._store.client.log_batch(self.id, metrics=metrics)
            for _ in batch:
                self._unsent.popleft()

    def end(self, ending: dict[str, Any]) -> None:
        """Send the closing metrics and the status. No upload can then leave the run RUNNING."""
        if self._ended:
            return
        if metrics := self._closing_metrics(ending["metrics"]):
            self._store.client.log_batch(self.id, metrics=metrics)
        self._store.client.set_terminated(self.id, ending["status"])
        self._ended = True

    def present(self) -> bool:
        """Store the description and the views. False if there are none, or the store refuses.

        That is no failure of the run's logging: a user may have no right to tag the experiment.
        """
        if self.presentation is None:
            return False
        with suppress(Exception):
            self._describe(self.presentation["description"])
        with suppress(Exception):
            save_views(self._store, self._info.experiment_id, self.presentation["views"])
            return True
        return False

    def end_after_failure(self) -> None:
        """Try to set a finished run's status, even though the store refused its other data."""
        if self.ending and self._info:
            with suppress(Exception):  # The first failure is the one to report.
                self._store.client.set_terminated(self._info.run_id, self.ending["status"])

    def uploader(self, artifacts: dict[str, bytes]) -> Callable[[], None]:
        """A function that uploads the artifacts, for another thread to call."""
        return partial(upload, self._store.client, self._info.run_id, self._artifact_uri, artifacts)

    def _describe(self, text: str) -> None:
        """Set the description, unless a user has written or changed it."""
        from mlflow.entities import RunTag

        tags = self._store.client.get_run(self.id).data.tags
        before = tags.get(_DESCRIPTION)
        if before is None or (before != text and digest(before) == tags.get(_DESCRIPTION_HASH)):
            written = [RunTag(_DESCRIPTION, text), RunTag(_DESCRIPTION_HASH, digest(text))]
            self._store.client.log_batch(self.id, tags=written)

    def _closing_metrics(self, values: dict[str, Any]) -> list[Any]:
        """The final metrics to log, each at a new step: not those logged by epoch or unchanged."""
        from mlflow.entities import Metric

        if not values:
            return []
        data = self._store.client.get_run(self.id).data
        stored = {metric.key: metric for metric in data.to_proto().metrics}
        last_epoch = self._steps.get("evaluations", 0)
        metrics = []
        for name, value in values.items():
            key = safe_key(name)
            before = stored.get(key)
            if (
                is_finite(value)
                and key not in self._steps
                and (not before or before.value != value)
            ):
                step = max(last_epoch, before.step + 1 if before else 0)
                metrics.append(Metric(key, float(value), round(1000 * time.time()), step))
        return metrics

    def _find_by_id(self) -> Any:
        """None if the run is deleted, in another store, or not in the experiment asked for."""
        run_id, asked = self._opening["run_id"], self._opening["experiment"]
        run = self._store.run(run_id) if run_id else None
        if run is None or asked in (None, run.data.tags.get(EXPERIMENT_TAG)):
            return run
        return run if self._store.experiment(run.info.experiment_id).name == asked else None

    def _find_or_create_by_key(self) -> Any:
        key = self._opening["key"]
        if not re.fullmatch(r"[\w.\-]{1,200}", key):  # It becomes part of a query.
            key = digest(key)
        tags, parent = {KEY_TAG: key}, self._parent()
        if parent:
            tags["mlflow.parentRunId"] = parent.run_id
        if asked := self._opening["experiment"]:
            tags[EXPERIMENT_TAG] = asked
            experiment = self._store.experiment_named(asked)
        elif parent:
            experiment = parent.experiment_id
        else:
            caller = self._opening["caller"]
            experiment = self._store.callers_experiment(
                caller["experiment_name"], caller["experiment_id"]
            )
        found = self._store.client.search_runs([experiment], f"tags.`{KEY_TAG}` = '{key}'")
        if found:
            return found[0]
        return self._store.client.create_run(experiment, tags=tags, run_name=self._opening["name"])

    def _parent(self) -> Any:
        """MLflow's record of the run to nest under: the one given, or else the caller's."""
        run_id = self._opening["parent_run_id"] or self._opening["caller"]["run_id"]
        if run_id is None:
            return None
        if run := self._store.run(run_id):
            return run.info
        raise LoggingError(
            f"the parent run {run_id} is deleted or in another store. "
            "Check MLFLOW_RUN_ID and the active run"
        )
