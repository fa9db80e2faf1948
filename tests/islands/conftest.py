import shutil

import pytest

from tests.islands.commands import CLASS, QUIET, SEARCH, command


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The folder of a finished run. Tests only read it."""
    folder = tmp_path_factory.mktemp("undisturbed")
    command("solve", CLASS, *SEARCH, *QUIET, "--out", folder)
    return folder


@pytest.fixture
def finished(undisturbed, here):
    """A copy of that run, as `run` in the current folder."""
    return shutil.copytree(undisturbed, here / "run")


@pytest.fixture
def after_epoch(monkeypatch):
    """Takes a mapping from an epoch to what is done as it ends, once, in this process's runs."""
    from islands.runs.progress import Display

    def arrange(actions):
        def epoch(_, archipelago):
            actions.pop(archipelago.epochs, lambda: None)()

        monkeypatch.setattr(Display, "epoch", epoch)

    return arrange
