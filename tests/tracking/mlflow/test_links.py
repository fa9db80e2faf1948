import shlex
from pathlib import Path
from urllib.parse import parse_qs

import pytest

from tracking.mlflow import markdown
from tracking.mlflow.destination import StoreAddress
from tracking.mlflow.links import run_page, ui_links, view_page
from tracking.mlflow.views import view

PAGES = {"runs": "#/page"}


@pytest.mark.parametrize(
    ("uri", "home"),
    [
        ("http://127.0.0.1:5001", "http://127.0.0.1:5001"),
        ("https://me:secret@lab.example/mlflow/", "https://lab.example/mlflow"),
        ("https://me:se@c/r#et@lab.example", "https://lab.example"),
        ("https://lab.example/?token=secret", "https://lab.example"),
    ],
)
def test_a_server_is_linked_to_without_its_credentials(uri, home):
    assert ui_links(StoreAddress(uri), PAGES) == ({"runs": f"{home}/#/page"}, None)


def test_the_command_for_a_local_store_works_in_any_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for store, file in (
        (StoreAddress("sqlite:///mlflow.db"), tmp_path / "mlflow.db"),
        (StoreAddress("sqlite:////data/a.db"), "/data/a.db"),
        (StoreAddress("sqlite:///mlflow.db", Path("/it's $here")), "/it's $here/mlflow.db"),
    ):
        links, command = ui_links(store, PAGES)
        assert shlex.split(command)[-2:] == ["--backend-store-uri", f"sqlite:///{file}"]
        assert links == {"runs": "http://127.0.0.1:5000/#/page"}


def test_a_database_is_named_by_its_variable_and_an_unknown_store_has_no_links():
    lines = ui_links(StoreAddress("postgresql://me:secret@db/runs"), PAGES).lines()
    assert lines[0].endswith('--backend-store-uri "$MLFLOW_TRACKING_URI"')
    assert "secret" not in "".join(lines)
    for uri in ("databricks", "databricks://profile", "azureml://place"):
        assert ui_links(StoreAddress(uri), PAGES).lines() == []


def test_a_view_that_was_not_saved_still_has_its_runs_and_a_workspace_is_kept(monkeypatch):
    monkeypatch.setenv("MLFLOW_WORKSPACE", "lab")
    page = view_page("3", view("a", "A", where="tags.a = 'b&c'"), saved=False)
    query = parse_qs(page.partition("?")[2])
    assert (query["searchFilter"], query["workspace"]) == (["tags.a = 'b&c'"], ["lab"])
    assert "viewStateShareKey" not in query
    assert "workflowType=machine_learning" in run_page("3", "f00")


def test_a_description_keeps_text_as_text_and_fits_in_a_tag():
    text = markdown.escaped("<img src=x>\n[a](http://b) *c* _d_ pop_size=1")
    assert not set(text) & set("<>[]*\n:")
    assert text.count("_") == 1
    cut = markdown.description(["a" * 3000] * 3, if_cut="More.")
    assert cut == "a" * 3000 + "\n\nMore."
