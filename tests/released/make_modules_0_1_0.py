"""How the folder `modules-0.1.0/` was made. It is a record: do not run it to make a test pass.

With release 0.1.0 unpacked in RELEASE, and from a folder that holds no copy of the project:

    PYTHONPATH=RELEASE python make_modules_0_1_0.py NEW_FOLDER
"""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import cloudpickle

import islands

# The attributes are the user's own. They only happen to be spelled like modules of the release.
SOURCE = """
import islands

def describe(own):
    words = own.run, own.epochs, own.settings, own.teams.search, own.algorithms.ga, own.sweeps.job
    return islands.score.__name__, *words
"""

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    found = (module.name for module in pkgutil.walk_packages(islands.__path__, "islands."))
    names = sorted(name for name in found if name != "islands.__main__")
    for name in names:  # cloudpickle names only the modules that have been imported.
        import_module(name)
    script = {"__name__": "__main__"}
    exec(compile(SOURCE, "script.py", "exec"), script)
    (folder / "names.txt").write_text("\n".join(names) + "\n")
    (folder / "function.pickle").write_bytes(cloudpickle.dumps(script["describe"]))
