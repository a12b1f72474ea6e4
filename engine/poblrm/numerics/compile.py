"""Compiles kernels with Numba, and keeps them in a cache that cannot go stale or break a start.

Numba's own check misses a change to a kernel that another one calls. So the cache folder is named
by a hash of all that can be compiled in: this package, every folder named `kernels` at any depth,
the modules that they import, and the compiler's versions. A kernel elsewhere is never cached.
"""

import contextlib
import hashlib
import re
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache

from poblrm.numerics import activity, shipped

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_CONFIG_LOCK = threading.Lock()
_ENGINE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^ *(?:from|import) poblrm\b\.?([\w.]*)", re.MULTILINE)

unsigned = cast(Callable[[int], int], np.uint64)
"""For an index in a hot loop. It spares Numba's check for one that counts from the end."""


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(OSError, RuntimeError):
        if Path(function.__code__.co_filename) in _sources():
            # Without a folder that can be written, what is not shipped is compiled at each start.
            with contextlib.suppress(OSError, RuntimeError):
                dispatcher._cache = _open_cache(function)
            if shipped.building or shipped.FOLDER.is_dir():
                digest = cache_folder().name
                dispatcher._cache = shipped.ShippedCache(function, digest, dispatcher._cache)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """A part of a kernel. It cannot allocate, and in return counts no references to arrays."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    dispatcher = numba.njit(forceinline=True, **options, **_OPTIONS)(function)
    # Numba would compile a copy for each constant that an argument starts as, such as a count's 0.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: template(
        tuple(map(numba.types.unliteral, kinds)), named
    )
    return cast(Function, dispatcher)


@cache
def cache_folder() -> Path:
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    digest = hashlib.sha256(repr(versions).encode())
    for _, source in sorted(_sources().items()):
        digest.update(hashlib.sha256(source).digest())
    return platformdirs.user_cache_path("poblrm", appauthor=False) / digest.hexdigest()[:16]


@cache
def _sources() -> dict[Path, bytes]:
    """Raises `OSError` in a bundle that lacks one of them."""
    found: dict[Path, bytes] = {}
    waiting = [Path(__file__), *_ENGINE.glob("numerics/*.py"), *_ENGINE.glob("**/kernels/*.py")]
    while waiting:
        if (path := waiting.pop()) not in found:
            found[path] = path.read_bytes()
            for name in _IMPORT.findall(found[path]):
                module = _ENGINE.joinpath(*name.decode().split("."))
                waiting += module.glob("*.py") if module.is_dir() else [module.with_suffix(".py")]
    return found


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A damaged or unwritable cache costs a compilation, and nothing more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # In a bundle Numba stamps by the program, so the window and the command would each
        # throw away the other's kernels.
        if getattr(sys, "frozen", False):
            self._cache_file._source_stamp = cache_folder().name

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            loaded = super().load_overload(sig, target_context)
            # Two programs that save at once can leave one signature's code under another's name.
            return loaded if loaded and loaded.signature.args == sig else None
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


class _Watcher(event.Listener):  # type: ignore[misc]
    def on_start(self, started: object) -> None:
        activity.under_way.append(started)

    def on_end(self, _ended: object) -> None:
        activity.under_way.pop()


event.register("numba:compile", _Watcher())


def _open_cache(function: Callable[..., Any]) -> _ForgivingCache:
    # The setting is global, and other code in this process may use Numba too.
    with _CONFIG_LOCK:
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
        try:
            opened = _ForgivingCache(function)
        finally:
            numba.config.CACHE_DIR = theirs
    # Numba falls back on folders of its own choice, where the hash would not protect us.
    if not Path(opened.cache_path).is_relative_to(cache_folder()):
        raise PermissionError(cache_folder())
    return opened
