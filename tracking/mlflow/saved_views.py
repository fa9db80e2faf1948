"""Storing views as tags of an experiment. A view that a user has saved or changed is left alone."""

import json
import time
from collections.abc import Iterable
from typing import Any

from tracking.mlflow.metrics import digest
from tracking.mlflow.store import TrackingStore

PREFIX = "mlflow.sharedViewState."
# The UI lets nobody save a view once an experiment has 40, so only our latest are kept.
MOST_VIEWS = 25
_CHECKSUM = "teamIslandsChecksum"


def save_views(store: TrackingStore, experiment_id: str, views: Iterable[Any]) -> None:
    """Save each view, given as key, name and state, and delete our oldest beyond `MOST_VIEWS`."""
    tags = store.experiment(experiment_id).tags
    ours = {
        tag: saved for tag, text in tags.items() if tag.startswith(PREFIX) and (saved := _own(text))
    }
    room = MOST_VIEWS
    for key, name, state in views:
        tag, text = PREFIX + key, json.dumps(state, separators=(",", ":"))
        before, checksum = ours.pop(tag, None), digest(name + text)[:16]
        room -= 1
        if tag not in tags or (before and before[_CHECKSUM] != checksum):
            now = round(1000 * time.time())
            saved = {"name": name, "createdAt": now, "state": text, _CHECKSUM: checksum}
            store.client.set_experiment_tag(experiment_id, tag, json.dumps(saved))
    for tag in sorted(ours, key=lambda tag: -ours[tag]["createdAt"])[room:]:
        store.client.delete_experiment_tag(experiment_id, tag)


def _own(text: str) -> dict[str, Any] | None:
    """The saved view, if it is exactly as we wrote it."""
    try:
        saved = json.loads(text)
        unchanged = saved[_CHECKSUM] == digest(saved["name"] + saved["state"])[:16]
    except (ValueError, KeyError, TypeError):
        return None
    return dict(saved) if unchanged else None
