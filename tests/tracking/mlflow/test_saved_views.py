"""Views and descriptions in a real store, beside what a user has set there."""

import json

import pytest

from tests.tracking.mlflow_stores import PATIENCE, add_experiment, logged_run, pairs, query, start
from tracking.mlflow.saved_views import MOST_VIEWS, PREFIX
from tracking.mlflow.views import view

NOTE = "mlflow.note.content"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("views")


@pytest.fixture(autouse=True)
def _one_store(home, monkeypatch):
    monkeypatch.chdir(home)


def presented(key, description="", views=(), **more):
    log = start(key, **more)
    log.present(description, views)
    assert log.finish("FINISHED", {}, {}, PATIENCE) is None
    return log


def tags_of(experiment):
    return dict(query("select key, value from experiment_tags where experiment_id = ?", experiment))


def set_tag(experiment, key, value):
    columns = "experiment_tags (experiment_id, key, value)"
    query(f"insert or replace into {columns} values (?, ?, ?)", experiment, key, value)


def test_only_our_own_unchanged_views_are_replaced_or_deleted(home):
    logged_run("makes the store")
    experiment = add_experiment("mine", str(home / "files"))
    first, renamed = view("first", "First"), view("renamed", "Renamed")
    presented("a", views=[first, renamed], experiment="mine")
    edited = json.loads(tags_of(experiment)[PREFIX + renamed.key]) | {"name": "My own"}
    users = {
        "mlflow.experimentKind": "genai_development",
        PREFIX + "theirs": "deflate;not ours",
        PREFIX + renamed.key: json.dumps(edited),
    }
    for key, value in users.items():
        set_tag(experiment, key, value)

    presented("b", views=[first._replace(name="Changed"), renamed], experiment="mine")
    assert json.loads(tags_of(experiment)[PREFIX + first.key])["name"] == "Changed"
    later = [view(str(number), "Later") for number in range(MOST_VIEWS)]
    presented("c", views=later, experiment="mine")
    assert tags_of(experiment).keys() == {*users, *(PREFIX + each.key for each in later)}
    assert tags_of(experiment).items() >= users.items()


def test_a_description_follows_the_run_until_a_user_edits_it():
    presented("described", "first", tags={"mlflow.runColor": "#111111"})
    run_id = presented("described", "second").run_id
    assert pairs("tags", run_id)[NOTE] == "second"
    query("update tags set value = 'mine' where key in (?, 'mlflow.runColor')", NOTE)
    presented("described", "third", tags={"mlflow.runColor": "#111111"})
    assert pairs("tags", run_id)[NOTE] == pairs("tags", run_id)["mlflow.runColor"] == "mine"


def test_a_store_that_refuses_views_still_gets_the_run_and_a_link_to_it():
    logged_run("makes the store")
    refuse = "before insert on experiment_tags begin select raise(abort, 'no'); end"
    query(f"create trigger refuse {refuse}")
    refused = view("refused", "Refused", where="tags.a = 'b'")
    log = presented("refused", views=[refused])
    query("drop trigger refuse")
    assert "searchFilter=tags.a" in log.links(lambda: {"runs": log.page(refused)}).links["runs"]
