"""Where a run's artifacts go, and their upload.

MLflow records artifact folders as absolute paths. After a store is moved or copied they name the
old place, where nothing must be written: the artifacts may hold people's names.
"""

import re
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from tracking.mlflow.database import connect
from tracking.mlflow.errors import LoggingError, cause_of
from tracking.mlflow.metrics import safe_key

# The folder that we choose, or that MLflow chooses by default, followed by a run's own part.
_DEFAULT_LAYOUT = re.compile(r"(.*/(?:mlartifacts|mlruns(?=/\d+/)))(?:/\d+)?/\w+/artifacts")


def folder_beside(database: Path) -> Path:
    """The folder for artifacts that we use with an SQLite store."""
    return database.parent / "mlartifacts"


def is_beside(database: Path, artifact_uri: str) -> bool:
    """Whether the artifacts are in a default folder, in the directory that holds the database."""
    root = _default_root(artifact_uri)
    return root is not None and root.parent.resolve() == database.parent


def follow_database(database: Path, run: Any, own_experiment: bool) -> None:
    """If the store was moved or copied, record that the run's artifacts go beside it.

    An experiment that we made is corrected too, with those of its runs whose files did not stay
    behind. Of the user's own experiments, no other record is changed.
    """
    root = _default_root(run.artifact_uri)
    if root is None or not (own_experiment or _left_behind(root, database)):
        return
    folder = folder_beside(database)
    with connect(database) as store:
        store.execute("BEGIN IMMEDIATE")
        moved = [run.run_id]
        if own_experiment:
            store.execute(
                "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
                (folder.as_uri(), run.experiment_id),
            )
            runs = store.execute(
                "SELECT run_uuid, artifact_uri FROM runs WHERE experiment_id = ?",
                (run.experiment_id,),
            )
            moved += [
                run_id
                for run_id, uri in runs.fetchall()
                if (old := _default_root(uri))
                and ((folder / run_id).exists() or not (old / run_id).exists())
            ]
        store.executemany(
            "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?",
            [((folder / run_id / "artifacts").as_uri(), run_id) for run_id in moved],
        )
        store.execute("COMMIT")


def upload(client: Any, run_id: str, artifact_uri: str, artifacts: dict[str, bytes]) -> None:
    """Store the artifacts, given as contents by file name. Raises `LoggingError`."""
    failed = f"its files were not stored in {artifact_uri}"
    root = _default_root(artifact_uri)
    if root and not root.parent.exists():
        raise LoggingError(
            f"{failed}, as there is no folder {root.parent}: the store was moved, or is on "
            "another machine. Name a new experiment with --experiment"
        )
    try:
        with tempfile.TemporaryDirectory() as scratch:
            for name, content in artifacts.items():
                path = Path(scratch, safe_key(name))
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            client.log_artifacts(run_id, scratch)
    except ModuleNotFoundError as error:
        raise LoggingError(f"{failed}: MLflow needs {error.name} for that. Install it") from error
    except Exception as error:  # Each kind of artifact store has errors of its own.
        raise LoggingError(f"{failed}: {cause_of(error)}") from error


def _default_root(artifact_uri: str) -> Path | None:
    """The local `mlartifacts` or `mlruns` that holds a run's artifacts, if one does."""
    path = artifact_uri
    if artifact_uri.startswith("file:"):
        path = url2pathname(urlsplit(artifact_uri).path)
    match = _DEFAULT_LAYOUT.fullmatch(Path(path).as_posix())
    return Path(match[1]) if match and Path(path).is_absolute() else None


def _left_behind(root: Path, database: Path) -> bool:
    """Whether MLflow's default folder is gone, or belongs to the store that this one copies."""
    if root.name != "mlruns":  # The user chose this folder, so it stays.
        return False
    gone = not root.exists() and root.parent.resolve() != Path.cwd()
    return gone or (root.parent / database.name).exists()
