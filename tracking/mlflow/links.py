"""Links into MLflow's UI, and the command that serves a store which has no server."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from tracking.mlflow.destination import StoreAddress
from tracking.mlflow.views import View

_LOCAL_UI = "http://127.0.0.1:5000"  # where `mlflow ui` listens


class UiLinks(NamedTuple):
    """Where to look at what was logged. Neither field holds the credentials of the store."""

    links: dict[str, str]  # by what each opens
    command: str | None = None  # starts the UI, if no server has the store

    def lines(self) -> list[str]:
        """The links and the command as lines for a terminal; none if there are no links."""
        if not self.links:
            return []
        first = f"To see it in MLflow, run: {self.command}" if self.command else "In MLflow:"
        width = max(map(len, self.links))
        return [first, *(f"  {name:{width}}  {link}" for name, link in self.links.items())]


def ui_links(store: StoreAddress, pages: Mapping[str, str]) -> UiLinks:
    """Whole links to these pages. There are none for a store whose UI we do not know."""
    if server := re.fullmatch(r"(?is)(https?://)(?:.*@)?([^?#]*).*", store.uri):
        home, command = server[1] + server[2].rstrip("/"), None
    elif argument := _store_argument(store):
        home, command = _LOCAL_UI, f"mlflow ui --backend-store-uri {argument}"
        if os.name != "nt":
            command = f"MLFLOW_DISABLE_TELEMETRY=true {command}"
    else:
        return UiLinks({})
    return UiLinks({name: f"{home}/{page}" for name, page in pages.items()}, command)


def run_page(experiment_id: str, run_id: str) -> str:
    """The page of one run, relative to the UI's home."""
    return _page(f"{experiment_id}/runs/{run_id}", {})


def view_page(experiment_id: str, view: View, *, charts: bool = False, saved: bool = True) -> str:
    """The page of a view's table or charts, relative to the UI's home.

    If the view could not be saved, the page has its runs and their order, with the usual columns.
    """
    query = {"viewStateShareKey": view.key}
    if not saved:
        query = {name: view.state[name] for name in ("searchFilter", "orderByKey")}
        query["orderByAsc"] = str(view.state["orderByAsc"]).lower()
    return _page(f"{experiment_id}/runs", query | ({"compareRunsMode": "CHART"} if charts else {}))


def _page(path: str, query: dict[str, str]) -> str:
    # Without a workflow type, the UI opens its GenAI side, whatever the experiment's kind.
    query = {"workflowType": "machine_learning", **query}
    if workspace := os.environ.get("MLFLOW_WORKSPACE"):
        query["workspace"] = workspace
    return f"#/experiments/{path}?{urlencode(query)}"


def _store_argument(store: StoreAddress) -> str | None:
    """The store as a shell word that holds in any directory, if `mlflow ui` can serve it."""
    if file := re.fullmatch(r"(sqlite:///)([^?]+)|()(?!databricks)([^:]+)", store.uri):
        scheme, path = file[1] or "", (store.directory or Path.cwd()) / (file[2] or file[4])
        uri = scheme + path.as_posix()
        return f'"{uri}"' if os.name == "nt" else shlex.quote(uri)
    if re.match(r"(file|sqlite|postgresql|mysql|mssql)\b", store.uri):  # It may hold a password.
        return '"$MLFLOW_TRACKING_URI"'
    return None
