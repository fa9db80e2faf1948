"""From rows of the history to MLflow metrics, under keys that MLflow accepts."""

import hashlib
import math
import re
import statistics
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

ISLANDS_WITH_SERIES = 8
# Each point costs a database row, so islands' own series are thinned in a long run.
EVERY_EPOCH_UNTIL = 100
THEN_EVERY = 10
_OVERALL = "overall."
_WORK = ("evaluations", "moves")


class Point(NamedTuple):
    """One value of a metric. `seconds` is the search time so far."""

    key: str
    value: float
    step: int
    seconds: float


@cache
def safe_key(name: str) -> str:
    """The name if MLflow accepts it, else a cleaned name with a hash that keeps it unique."""
    parts = (re.sub(r"[^\w.\- ]|^\.+", "_", part) or "_" for part in name.split("/"))
    key = "/".join(parts)[:200]
    return key if key == name else f"{key}-{digest(name)[:4]}"


def digest(text: str) -> str:
    """The SHA-256 of the text, in hexadecimal."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def is_finite(value: object) -> bool:
    """Whether the value is a number other than NaN and infinity."""
    return isinstance(value, int | float) and math.isfinite(value)


class MetricSeries:
    """Turns one run's history rows into metrics.

    It remembers each island's last row, because a batch of rows may not cover every island.
    """

    def __init__(self) -> None:
        self._latest: dict[int, Mapping[str, Any]] = {}

    def points(self, rows: list[dict[str, Any]]) -> Iterator[Point]:
        """The points of these rows by rising epoch, without values that are not finite."""
        in_order = sorted(rows, key=lambda row: row["epoch"])
        for epoch, group in groupby(in_order, key=lambda row: row["epoch"]):
            together = list(group)
            self._latest.update((row["island"], row) for row in together)
            values = self._overall(together[-1])
            if epoch <= EVERY_EPOCH_UNTIL or epoch % THEN_EVERY == 0:
                values |= self._by_island(together)
            for name, value in values.items():
                if is_finite(value):
                    yield Point(safe_key(name), value, int(epoch), together[-1].get("seconds", 0))

    def _overall(self, row: Mapping[str, Any]) -> dict[str, Any]:
        work = {name: sum(last.get(name, 0) for last in self._latest.values()) for name in _WORK}
        merged = (name for name in row if name.startswith(_OVERALL))
        values = {name.removeprefix(_OVERALL): row[name] for name in merged}
        work |= {name: values[name] for name in _WORK if name in values}
        # The UI's Compare page plots the metric that was logged first, so quality leads.
        return values | work | {"work": sum(work.values()), "seconds": row.get("seconds")}

    def _by_island(self, rows: list[dict[str, Any]]) -> dict[str, Any]:
        values = {
            f"island_{row['island']}/{name}": value
            for row in rows
            if row["island"] < ISLANDS_WITH_SERIES
            for name, value in row.items()
            if name in ("hypervolume", "front_size", *_WORK) or name.startswith("best.")
        }
        if len(self._latest) > ISLANDS_WITH_SERIES:
            volumes = [last.get("hypervolume") for last in self._latest.values()]
            known: list[Any] = [volume for volume in volumes if is_finite(volume)]
            if known:
                values["islands/hypervolume_min"] = min(known)
                values["islands/hypervolume_median"] = statistics.median(known)
                values["islands/hypervolume_max"] = max(known)
        return values
