"""Four of our packages have common names, which a user's own modules can hide."""

from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("islands", "problems", "operators", "cluster", "tracking")


def check_not_hidden() -> None:
    """Raise an ImportError that names the file in the way, if there is one."""
    home = Path(__file__).resolve().parents[1]
    for name in PACKAGES:
        found = find_spec(name)
        if found and found.origin and Path(found.origin).resolve().parents[1] != home:
            raise ImportError(
                f"{found.origin} hides the package {name!r} of team-islands. "
                "Rename it, or run from another folder."
            )
