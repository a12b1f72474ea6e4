"""Compiles kernels with Numba, and keeps them in a cache that cannot go stale or break a start.

Numba's own check misses a change to a kernel that another one calls. So the cache folder is named
by a hash of every kernel's source, and every kernel lives in a folder named `kernels`.
"""

import contextlib
import hashlib
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_CONFIG_LOCK = threading.Lock()


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    # Without a folder that can be written, the kernel is compiled at each start.
    with contextlib.suppress(OSError, RuntimeError):
        dispatcher._cache = _open_cache(function)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """A part of a kernel. It cannot allocate, and in return counts no references to arrays."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(forceinline=True, **options, **_OPTIONS)(function))


@cache
def cache_folder() -> Path:
    sources = sorted(Path(__file__).parents[2].glob("*/kernels/*.py"))
    if not sources:
        raise FileNotFoundError("the kernels' sources")
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sources:
        digest.update(source.read_bytes())
    return platformdirs.user_cache_path("poblrm", appauthor=False) / digest.hexdigest()[:16]


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A damaged or unwritable cache costs a compilation, and nothing more."""

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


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
