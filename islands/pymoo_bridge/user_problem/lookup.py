"""Looks up the problem that a string names: `module:attribute`, or one of pymoo's own."""

import importlib
import importlib.util
import os
import re
import sys
from functools import reduce
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from islands.packages import PACKAGES
from problems.errors import InputError, suggestion

REFERENCE = re.compile(r"(.+\.py|\w+(?:\.\w+)*):([^\W\d]\w*(?:\.\w+)*)")
NAME = re.compile(r"[\w^-]+")


def problem_by_name(name: str) -> Any:
    """Make the problem that pymoo knows by this name, such as zdt1."""
    from pymoo.problems import get_problem

    # pymoo lists its problems only inside this function, so they are read from its constants.
    constants = [c if isinstance(c, tuple) else (c,) for c in get_problem.__code__.co_consts]
    words = [word for group in constants for word in group if isinstance(word, str)]
    known = [word for word in words if re.fullmatch(r"[a-z][a-z0-9_^-]*[a-z0-9]", word)]
    try:
        return get_problem(name)
    except Exception as error:
        if name.lower() not in known:
            cause = "there is no such file, and pymoo has no problem of this name."
            near = suggestion(name, known)
            raise InputError(f"{cause} {near}" if near.endswith("?") else cause, name) from None
        raise InputError(
            f"pymoo cannot make this problem from its name alone ({error}). "
            "Make it in a module of your own, and give module:attribute.",
            name,
        ) from None


def problem_by_reference(reference: str) -> Any:
    """Import `module:attribute`. A class or function is called without arguments."""
    place, _, attribute = reference.rpartition(":")
    try:
        module = _import_module(place)
        if not hasattr(module, first := attribute.partition(".")[0]):
            public = (name for name in vars(module) if not name.startswith("_"))
            raise InputError(f"it has no {first!r}. {suggestion(first, public)}", place)
        found = reduce(getattr, attribute.split("."), module)
        return found() if callable(found) and not _is_problem(found) else found
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        hint = "".join(
            f" An import of {name!r} finds team-islands' package, not yours: rename yours."
            for name in _hidden_packages(os.getcwd())
            if name != place and isinstance(error, ImportError | AttributeError)
        )
        raise InputError(f"{type(error).__name__}: {error}{hint}", reference) from error


def _is_problem(thing: Any) -> bool:
    return not isinstance(thing, type) and hasattr(thing, "n_obj")


def _hidden_packages(folder: str) -> list[str]:
    """Our packages whose names a module in this folder has taken."""
    home = Path(__file__).resolve().parents[3]
    specs = (PathFinder.find_spec(name, [folder]) for name in PACKAGES)
    return [spec.name for spec in specs if spec and spec.origin and Path(folder).resolve() != home]


def _import_module(place: str) -> ModuleType:
    """Import a module by its name or its file.

    Its folder goes last on the path, where nothing in it can hide a package that we need.
    """
    folder, name = os.getcwd(), place
    if place.endswith(".py"):
        if not Path(place).is_file():
            raise InputError("there is no such file.", place)
        folder, name = str(Path(place).absolute().parent), Path(place).stem
    added = folder not in sys.path
    sys.path += [folder] * added
    importlib.invalidate_caches()
    try:
        top, dot, rest = name.partition(".")
        return importlib.import_module(_importable_as(top, folder) + dot + rest)
    finally:
        if added and _hidden_packages(folder):  # Ray would put it first on its workers' path.
            sys.path.remove(folder)


def _importable_as(name: str, folder: str) -> str:
    """The name under which to import a module of the folder: an alias if its own is taken."""
    own, usual = PathFinder.find_spec(name, [folder]), importlib.util.find_spec(name)
    if not own and not usual:
        raise InputError("there is no such file here, and no such module is installed.", name)
    if (
        not own
        or (usual and usual.origin == own.origin)
        or (usual and not own.origin and name not in PACKAGES)
    ):
        return name
    alias, spec = f"_own_{name}", None
    if own.origin:
        spec = importlib.util.spec_from_file_location(alias, own.origin)
    if spec is None:  # a folder without __init__.py
        spec = ModuleSpec(alias, None, is_package=True)
        spec.submodule_search_locations = [os.path.join(folder, name)]
    module = sys.modules[alias] = importlib.util.module_from_spec(spec)
    if own.origin and spec.loader:
        spec.loader.exec_module(module)
    return alias
