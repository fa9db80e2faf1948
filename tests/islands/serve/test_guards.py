"""The server answers its own page only, and does nothing that a request or a file tells it to."""

import pytest

from islands.serve.guards import MOST_BYTES
from tests.islands.serve.serving import SURVEY, served

PATHS = ["/", "/state", "/progress", "/choices", "/download/csv", "/docs", "/nothing"]
NAMES = b"Name\nAnn Lee\nBo Ray\nCy Fox\nDi Hill\n"


def test_no_request_passes_without_the_token_host_and_origin(page):
    own = f"127.0.0.1:{page.port}"
    strangers = [
        {"token": None},
        {"token": "another"},
        {"token": "ä"},
        {"headers": {"Host": f"school.example:{page.port}"}},
        {"headers": {"Host": "127.0.0.1:1"}},
        {"headers": {"Origin": "http://school.example"}},
        {"headers": {"Origin": "http://127.0.0.1:1"}},
        {"headers": {"Origin": "null"}},
    ]
    before = page.get("/state")
    for stranger in strangers:
        replies = [page.send(path, **stranger) for path in PATHS]
        replies += [page.send("/action", {"action": "undo"}, **stranger)]
        replies += [page.send("/table", NAMES, **stranger)]
        assert {reply.status for reply in replies} == {403}
        assert not any(b"Acacia" in reply.body for reply in replies)
    assert page.get("/state") == before
    reply = page.send("/", headers={"Origin": f"http://{own}"})
    assert (reply.status, reply.headers["Cache-Control"]) == (200, "no-store")
    assert "script-src 'sha256-" in reply.headers["Content-Security-Policy"]


def test_a_huge_upload_is_refused_whether_or_not_it_states_its_length(here):
    with served() as page:
        assert page.send("/table", b"a\n" * (MOST_BYTES // 2 + 1)).status == 413
        assert page.send("/table", (b"a\n" * 500_000 for _ in range(21))).status == 413
        assert page.get("/state") == {"revision": None}
    assert not list(here.iterdir())


def test_a_files_name_is_never_a_path(here):
    names = ["../../outside.csv", str(here / "whole.csv"), "~", "..", "a\0\n\\b.csv", "é" * 900]
    with served() as page:
        for name in names:
            assert len(page.get("/table", NAMES, name=name)["setup"]["people"]) == 4
    assert all(path.name.startswith("run") for path in here.iterdir())
    assert not list(here.parent.rglob("outside.csv"))


def test_an_upload_is_never_taken_for_a_problem(here):
    (here / "own.py").write_text("open('ran', 'w')\ndef f(members, data): return 0\n")
    problem = (
        f'[people]\nfile = "{SURVEY}"\n[teams]\nsize = 5\n'
        '[[objective]]\nkind = "custom"\nfunction = "own.py:f"\n'
    ).encode()
    with served() as page:
        refused = page.send("/table", problem, name="problem.toml")
        assert (refused.status, b"not a table" in refused.body) == (400, True)
        assert b"Acacia" not in page.send("/table", problem, name="problem.csv").body
        assert page.send("/table", b"", name="empty.csv").status == 400
    assert not (here / "ran").exists()


@pytest.mark.parametrize(
    "action",
    [
        {"action": "read", "file": str(SURVEY)},
        {"action": "teams", "quotas": str(SURVEY)},
        {"action": "goal", "column": "Gender", "use": "custom"},
        {"action": "goal", "goal": 0, "keys": {"kind": "custom", "function": "own.py:f"}},
        {"people": {"file": str(SURVEY)}},
    ],
)
def test_a_request_cannot_name_a_file_or_code(page, action):
    assert page.send("/action", action).status == 422


def test_a_page_that_is_out_of_date_changes_nothing(page):
    revision = page.get("/state")["revision"]
    page.act("lock", team=0, locked=True)
    assert page.send("/action", {"action": "undo"}, revision=revision).status == 409
    assert page.get("/state")["teams"]["lockedTeams"] == ["Team 1"]
