"""Stored pickles name modules as they were called in a release, so those names must still import.

`modules-0.1.0/` was made by `make_modules_0_1_0.py` and is never made again.
"""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from islands.moved_modules import MOVED

ROOT = Path(__file__).parents[2]
STORED = Path(__file__).with_name("modules-0.1.0")


def run_in_new_process(code):
    """There no earlier test has imported anything."""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("former", MOVED)
def test_a_former_name_gives_the_very_module_that_replaced_it(former):
    module = import_module(former)
    assert module is import_module(MOVED[former])
    assert module.__name__ == module.__spec__.name == MOVED[former]


def test_a_former_name_hides_no_present_module():
    places = [ROOT.joinpath(*former.split(".")) for former in MOVED]
    files = [file for at in places for file in (at.with_suffix(".py"), at / "__init__.py")]
    assert not [file for file in files if file.exists()]


def test_every_module_of_the_release_still_imports():
    for name in (STORED / "names.txt").read_text().split():
        import_module(name)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="Python 3.11 stored the function.")
def test_a_pickled_function_whose_attributes_are_spelled_like_former_modules_loads():
    file = STORED / "function.pickle"
    for name in ("run", "epochs", "settings", "teams.search", "algorithms.ga", "sweeps.job"):
        assert f"islands.{name}".encode() in file.read_bytes()
    run_in_new_process(f"""
import pathlib, pickle, unittest.mock
describe = pickle.loads(pathlib.Path({str(file)!r}).read_bytes())
assert describe(unittest.mock.Mock(run=1, epochs=2, settings=3))[:4] == ("score", 1, 2, 3)
""")


def test_importing_former_names_changes_no_public_name():
    """Python binds an imported submodule in its package, where it could hide a function."""
    run_in_new_process("""
import importlib, inspect, islands
from islands.moved_modules import MOVED
before = {name: getattr(islands, name) for name in islands.__all__}
for former in MOVED:
    importlib.import_module(former)
assert before == {name: getattr(islands, name) for name in islands.__all__}
assert all(map(inspect.isfunction, (islands.solve, islands.score, islands.sweep)))
""")
