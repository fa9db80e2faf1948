"""Decorators for compiled functions, and their cache on disk.

Each function is compiled once, for the types in its annotations, so one compilation serves every
problem. Compiled code allocates nothing and counts no references: callers hand it its arrays.

numba's own cache goes stale when a callee in another file changes, and needs a writable install.
Ours lies in the user's cache folder, under a hash of all the source that a kernel can reach.
"""

import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from problems.jit.structs import compiled_type

Function = TypeVar("Function", bound=Callable[..., Any])

# The folders of `problems` whose structs, constants and measures are compiled into kernels.
_COMPILED_IN = [Path(__file__).parents[1] / name for name in ("jit", "model", "objectives")]


@cache
def cache_folder() -> Path:
    """Where compiled kernels and network indexes are kept: the first place that can be written."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for place in (os.environ.get("ISLANDS_CACHE_DIR"), os.path.join(home, "team-islands")):
        if place and os.path.isabs(place := os.path.abspath(place)) and _writable(Path(place)):
            return Path(place)
    # Compiled code is loaded from here, so a folder in the shared temporary one must be ours alone.
    user = os.getuid() if hasattr(os, "getuid") else 0
    shared = Path(tempfile.gettempdir(), f"team-islands-{user}")
    if _writable(shared) and shared.lstat().st_uid == user and not shared.lstat().st_mode & 0o022:
        return shared
    return Path(tempfile.mkdtemp(prefix="team-islands-"))


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def kernel_folder(package: Path) -> Path:
    """The folder that caches a package's kernels, named by a hash of source, compiler and CPU."""
    options = (numba.__version__, numba.config.BOUNDSCHECK, numba.config.CPU_NAME)
    python = sys.implementation.cache_tag
    digest = hashlib.sha256(repr((options, python, codegen.get_host_cpu_features())).encode())
    for folder in (*_COMPILED_IN, package):
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    return cache_folder() / "kernels" / f"{package.name}-{digest.hexdigest()[:20]}"


class _Locator(caching._CacheLocator):
    """Tells numba to cache a kernel in the `kernel_folder` of its top-level package."""

    def __init__(self, function: Any, file: str) -> None:
        self._py_file, self._module = file, function.__module__

    def get_cache_path(self) -> str:
        package = Path(self._py_file).parents[self._module.count(".") - 1]
        return str(kernel_folder(package))

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return self._module

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    """A cache whose damaged or unwritable files cost a compilation and nothing more."""

    _impl_class = _Files

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            Path(self._cache_file._index_path).unlink(missing_ok=True)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            return


class _Annotated(CPUDispatcher):
    """A function that is compiled on first use, and only for the types in its annotations."""

    def compile(self, signature: Any = None) -> Any:
        with global_compiler_lock:  # A second thread must not find it half loaded.
            if not self.overloads:
                declared = inspect.signature(self.py_func)
                takes = [compiled_type(each.annotation) for each in declared.parameters.values()]
                super().compile(compiled_type(declared.return_annotation)(*takes))
                self.disable_compile()
        return self

    def _compile_for_args(self, *args: Any) -> Any:
        return self.compile()


class _LinkedOnly(codegen.JITCodeLibrary):
    """Code that is optimised and turned into machine code only as part of a kernel.

    numba would do both for every step, with all the steps that it calls, and then again for each
    of its callers. Leaving that out halves the time of the first run.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        return

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)


class _StepCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def _compiled(function: Function, **options: bool | str) -> Any:
    common = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    pipeline = _StepCompiler if "no_cpython_wrapper" in options else compiler.Compiler
    return _Annotated(function, locals={}, targetoptions=common | options, pipeline_class=pipeline)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    compiled = _compiled(function, nogil=True)
    compiled._cache = _Cache(function)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True))


def inline(function: Function) -> Function:
    """Compile a `step` that is inlined into its callers, for use inside their loops.

    Only such a function may return an array, which must be a view of one that it was given.
    """
    if hasattr(inspect.signature(function).return_annotation, "__metadata__"):
        return cast(Function, _compiled(function, inline="always"))
    return cast(Function, _compiled(function, no_cpython_wrapper=True, forceinline=True))
