"""A tracking store and its experiments. Only the sender process imports this."""

import itertools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tracking.mlflow.artifacts import folder_beside, follow_database, is_beside
from tracking.mlflow.database import is_database, prepare_database, sqlite_file
from tracking.mlflow.errors import LoggingError

DEFAULT_EXPERIMENT = "team-islands"
# Tells the UI that the experiment holds runs with metrics, and not traces of a language model.
_KIND = {"mlflow.experimentKind": "custom_model_development"}
# Marks an experiment whose artifacts we keep beside the SQLite file, wherever that is moved.
_BESIDE_TAG = "team_islands.artifacts_beside_database"


class TrackingStore:
    """A tracking store. `before_request` is called whenever a server could make us wait."""

    def __init__(self, uri: str, before_request: Callable[[], None]) -> None:
        self._uri = uri
        self._before_request = (lambda: None) if uri.startswith("sqlite") else before_request
        self._client: Any = None
        self._file: Path | None = None  # of an SQLite store

    @property
    def client(self) -> Any:
        """MLflow's client. Fetch it anew for each request, so that `before_request` is called."""
        from mlflow import MlflowClient

        if self._client is None:
            if is_database(self._uri):
                prepare_database(self._uri, self._before_request)
            self._file = sqlite_file(self._uri)
            self._client = MlflowClient(self._uri)
        self._before_request()
        return self._client

    def run(self, run_id: str) -> Any:
        """The run with this id, or None if it is deleted or not in this store."""
        run = _if_it_exists(self.client.get_run, run_id)
        return run if run and run.info.lifecycle_stage == "active" else None

    def experiment(self, experiment_id: str) -> Any:
        """The experiment with this id, or None if it is not in this store."""
        return _if_it_exists(self.client.get_experiment, experiment_id)

    def experiment_named(self, name: str) -> str:
        """The id of the experiment, which is made if it is new."""
        return _id_unless_deleted(self._find_or_create(name))

    def callers_experiment(self, name: str | None, experiment_id: str | None) -> str:
        """The id of the experiment that MLflow's two variables choose, or of the default one."""
        if experiment_id is None:
            return self.experiment_named(name) if name else self._default_experiment()
        found = self.experiment(experiment_id)
        if found is None:
            raise LoggingError(
                f"there is no experiment with the id {experiment_id}, which MLFLOW_EXPERIMENT_ID "
                "or mlflow.set_experiment chose"
            )
        if name not in (None, found.name):
            raise LoggingError(
                f"MLFLOW_EXPERIMENT_ID is that of the experiment {found.name!r}, but "
                f"MLFLOW_EXPERIMENT_NAME is {name!r}. Unset one of them"
            )
        return _id_unless_deleted(found)

    def artifact_uri(self, run: Any) -> str:
        """Where the run's artifacts go, corrected first if an SQLite store has been moved."""
        if self._file is None or is_beside(self._file, run.artifact_uri):
            return str(run.artifact_uri)
        follow_database(self._file, run, _made_by_us(self.experiment(run.experiment_id)))
        return str(self.client.get_run(run.run_id).info.artifact_uri)

    def _default_experiment(self) -> str:
        """The id of the default experiment. If it is deleted, NAME-2 is used, and so on."""
        for number in itertools.count(1):
            found = self._find_or_create(DEFAULT_EXPERIMENT + (f"-{number}" if number > 1 else ""))
            if found.lifecycle_stage == "active":
                break
        return str(found.experiment_id)

    def _find_or_create(self, name: str) -> Any:
        from mlflow.exceptions import MlflowException

        if re.match(r"databricks(:|$)", self._uri) and not name.startswith("/"):
            raise LoggingError(
                f"Databricks needs a workspace path as an experiment's name, not {name!r}. Give "
                f"one such as /Users/YOU/{name} with --experiment or MLFLOW_EXPERIMENT_NAME"
            )
        if found := self.client.get_experiment_by_name(name):
            return found
        artifacts = self._file and folder_beside(self._file).as_uri()
        tags = _KIND | ({_BESIDE_TAG: "true"} if artifacts else {})
        try:
            created = self.client.create_experiment(name, artifacts, tags)
        except MlflowException:  # Another run may have been quicker.
            if found := self.client.get_experiment_by_name(name):
                return found
            raise
        return self.experiment(created)


def _if_it_exists(get: Callable[[str], Any], identifier: str) -> Any:
    from mlflow.exceptions import MlflowException

    try:
        return get(identifier)
    except MlflowException as error:
        # The second is the answer to an id of the wrong form, such as a name.
        if error.error_code in ("RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"):
            return None
        raise


def _made_by_us(experiment: Any) -> bool:
    """Whether we made the experiment. Version 0.1.0 set no tag, but made only the default one."""
    return _BESIDE_TAG in experiment.tags or bool(
        re.fullmatch(rf"{DEFAULT_EXPERIMENT}(-\d+)?", experiment.name)
        and experiment.artifact_location.endswith("/mlartifacts")
        and _KIND.items() <= experiment.tags.items()
    )


def _id_unless_deleted(experiment: Any) -> str:
    if experiment.lifecycle_stage != "active":
        raise LoggingError(
            f"the experiment {experiment.name!r} is deleted. Choose another, or run "
            f"`mlflow experiments restore --experiment-id {experiment.experiment_id}`"
        )
    return str(experiment.experiment_id)
