"""What is said to MLflow itself. Only the sender process imports this."""

import base64
import itertools
import re
import tempfile
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tracking.mlflow_database import create_database
from tracking.mlflow_metrics import Point, Series, digest, is_finite, safe_key

KEY_TAG = "team_islands.key"
_BATCH = 500

# Tells the UI that the experiment holds runs with metrics, and not traces of a language model.
_KIND = {"mlflow.experimentKind": "custom_model_development"}


class Store:
    """A tracking store. `before_request` is called whenever a server could make us wait."""

    def __init__(self, uri: str, before_request: Callable[[], None]) -> None:
        self._uri = uri
        self._before_request = before_request
        self._client: Any = None
        match = re.fullmatch(r"sqlite:///([^?]+)", uri)
        self._database = Path(match[1]).absolute() if match else None

    @property
    def client(self) -> Any:
        """The client for one request."""
        from mlflow import MlflowClient

        if self._database is None:
            self._before_request()
        if self._client is None:
            if self._database is not None and not self._database.exists():
                create_database(self._database)
            self._client = MlflowClient(self._uri)
        return self._client

    def experiment_id(self, name: str) -> str:
        """Find or make the experiment. A deleted one keeps its name, so NAME-2 follows it."""
        from mlflow.exceptions import MlflowException

        artifacts = self._database and (self._database.parent / "mlartifacts").as_uri()
        for number in itertools.count(1):
            candidate = name if number == 1 else f"{name}-{number}"
            found = self.client.get_experiment_by_name(candidate)
            if found is None:
                try:
                    return str(self.client.create_experiment(candidate, artifacts, _KIND))
                except MlflowException:  # Another run may have been quicker.
                    found = self.client.get_experiment_by_name(candidate)
                    if found is None:
                        raise
            if found.lifecycle_stage == "active":
                break
        return str(found.experiment_id)


class Run:
    """One MLflow run, and what has yet to reach it."""

    def __init__(self, store: Store, opening: dict[str, Any]) -> None:
        self.id: str | None = None
        self.ending: dict[str, Any] | None = None
        self._store = store
        self._opening = opening
        self._series = Series()
        self._unsent: deque[Point] = deque()
        self._steps: dict[str, int] = {}  # by key: the last step, queued or stored
        self._stored: dict[str, Any] = {}  # by key: the latest metric when the run was opened
        self._started = 0

    def add(self, rows: list[dict[str, Any]]) -> None:
        for point in self._series.points(rows):
            if point.step > self._steps.get(point.key, -1):
                self._steps[point.key] = point.step
                self._unsent.append(point)

    def open(self) -> None:
        """Find or make the run, and learn which steps it already has."""
        from mlflow.entities import Param, RunTag

        run = self._find_by_id() or self._find_or_create_by_key()
        run_id = run.info.run_id
        params = [
            Param(safe_key(name), value)
            for name, value in self._opening["params"].items()
            if safe_key(name) not in run.data.params
        ]
        tags = [RunTag(safe_key(name), value) for name, value in self._opening["tags"].items()]
        self._store.client.log_batch(run_id, params=params, tags=tags)
        if run.info.status != "RUNNING":
            self._store.client.update_run(run_id, status="RUNNING")
        self._stored = {metric.key: metric for metric in run.data.to_proto().metrics}
        self._started = run.info.start_time
        self.id = run_id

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
        """Send the closing metrics, the artifacts and the status."""
        self._store.client.log_batch(self.id, metrics=self._closing_metrics(ending["metrics"]))
        with tempfile.TemporaryDirectory() as scratch:
            for name, content in ending["artifacts"].items():
                path = Path(scratch, safe_key(name))
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(base64.b64decode(content))
            if ending["artifacts"]:
                self._store.client.log_artifacts(self.id, scratch)
        self._store.client.set_terminated(self.id, ending["status"])

    def _closing_metrics(self, values: dict[str, Any]) -> list[Any]:
        """Those that are neither a series by epoch nor stored already, each at a new step."""
        from mlflow.entities import Metric

        if not values:
            return []
        data = self._store.client.get_run(self.id).data
        stored = {metric.key: metric for metric in data.to_proto().metrics}
        last_epoch = max(self._steps.values(), default=0)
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
        """None if the id is of a deleted run, or of another store."""
        from mlflow.exceptions import MlflowException

        if self._opening["run_id"] is None:
            return None
        try:
            run = self._store.client.get_run(self._opening["run_id"])
        except MlflowException as error:
            if error.error_code == "RESOURCE_DOES_NOT_EXIST":
                return None
            raise
        return run if run.info.lifecycle_stage == "active" else None

    def _find_or_create_by_key(self) -> Any:
        key = self._opening["key"]
        if not re.fullmatch(r"[\w.\-]{1,200}", key):  # It becomes part of a query.
            key = digest(key)
        experiment = self._store.experiment_id(self._opening["experiment"])
        found = self._store.client.search_runs([experiment], f"tags.`{KEY_TAG}` = '{key}'")
        if found:
            return found[0]
        tags = {KEY_TAG: key}
        if self._opening["parent_run_id"]:
            tags["mlflow.parentRunId"] = self._opening["parent_run_id"]
        return self._store.client.create_run(experiment, tags=tags, run_name=self._opening["name"])
