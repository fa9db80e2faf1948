import shutil

import pytest

from islands.serve import actions
from tests.islands.serve.serving import SURVEY, served


@pytest.fixture(autouse=True)
def _one_epoch(monkeypatch, here):
    monkeypatch.setattr(actions, "quick_seconds", lambda problem: 0.0)


@pytest.fixture(scope="session")
def _formed(tmp_path_factory):
    home = tmp_path_factory.mktemp("formed")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        patch.setattr(actions, "quick_seconds", lambda problem: 0.0)
        with served(SURVEY) as page:
            page.act("teams", size=5)
            page.form()
    return home / "run"


@pytest.fixture
def formed(_formed, here):
    """`run` in the current folder, in which the page has formed six teams of five."""
    return shutil.copytree(_formed, here / "run")


@pytest.fixture
def page(formed):
    with served(formed) as client:
        yield client
