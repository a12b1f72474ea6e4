"""Compiles kernels with Numba, and keeps them in a cache that is renewed when their source changes.

A *kernel* is a function that is compiled to machine code at its first call. That takes seconds, so
the code is saved in the user's cache folder for the next start.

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
"""Kernels let other threads run, and divide by zero as NumPy does, without an exception."""
_CONFIG_LOCK = threading.Lock()
_ENGINE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^ *(?:from|import) poblrm\b\.?([\w.]*)", re.MULTILINE)
"""Matches an import from this program, and captures the module's name after "poblrm."."""

unsigned = cast(Callable[[int], int], np.uint64)
"""Marks an index in a hot loop as not negative, which spares Numba's check for one that is."""


def kernel(function: Function) -> Function:
    """Decorate a function that Python calls, so that it is compiled and cached.

    If the cache cannot be used, the kernel still works, and is compiled at every start.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    # Sources that cannot be read cannot be hashed, and then nothing is cached.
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
    """Decorate a function that only kernels call, so that it is compiled into each caller.

    It cannot allocate arrays, and in return spends no time on counting references to them.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    dispatcher = numba.njit(forceinline=True, **options, **_OPTIONS)(function)
    # Numba would compile a copy for each constant that an argument starts as, such as a count's 0.
    # So it is shown only the arguments' types, and not their literal values.
    original_template = dispatcher.get_call_template

    def template_without_literals(argument_types: Any, keyword_types: Any) -> Any:
        plain_types = tuple(numba.types.unliteral(each) for each in argument_types)
        return original_template(plain_types, keyword_types)

    dispatcher.get_call_template = template_without_literals
    return cast(Function, dispatcher)


@cache
def cache_folder() -> Path:
    """Return the user's folder of compiled kernels, named by a hash of sources and versions."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    digest = hashlib.sha256(repr(versions).encode())
    for _, source in sorted(_sources().items()):
        digest.update(hashlib.sha256(source).digest())
    return platformdirs.user_cache_path("poblrm", appauthor=False) / digest.hexdigest()[:16]


@cache
def _sources() -> dict[Path, bytes]:
    """Return the contents of every file that can be compiled into a kernel, by its path.

    Raises `OSError` in a bundle that lacks one of them.
    """
    sources: dict[Path, bytes] = {}
    unread = [Path(__file__), *_ENGINE.glob("numerics/*.py"), *_ENGINE.glob("**/kernels/*.py")]
    while unread:
        path = unread.pop()
        if path in sources:
            continue
        sources[path] = path.read_bytes()
        for name in _IMPORT.findall(sources[path]):
            imported = _ENGINE.joinpath(*name.decode().split("."))
            if imported.is_dir():
                unread.extend(imported.glob("*.py"))
            else:
                unread.append(imported.with_suffix(".py"))
    return sources


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache of one kernel, in which a damaged or unwritable file only costs a compile."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Numba discards saved code whose stamp has changed. In an installed bundle it takes the
        # stamp from the executable, so the window and the command would each throw away the other's
        # kernels. The hash of the sources is used instead.
        if getattr(sys, "frozen", False):
            self._cache_file._source_stamp = cache_folder().name

    def load_overload(self, sig: object, target_context: object) -> object:
        """Return the saved code for the argument types `sig`, or None to have it compiled."""
        try:
            loaded = super().load_overload(sig, target_context)
            # Two programs that save at once can leave one signature's code under another's name.
            return loaded if loaded and loaded.signature.args == sig else None
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        """Save newly compiled code, if that is possible."""
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Keeps `activity.under_way` up to date, as Numba starts and ends each compilation."""

    def on_start(self, started: object) -> None:
        activity.under_way.append(started)

    def on_end(self, _ended: object) -> None:
        activity.under_way.pop()


event.register("numba:compile", _CompileListener())


def _open_cache(function: Callable[..., Any]) -> _ForgivingCache:
    """Return a kernel's cache within `cache_folder`, or raise an error if it cannot be there."""
    # The setting is global, and other code in this process may use Numba too.
    with _CONFIG_LOCK:
        previous_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_folder())
        try:
            opened = _ForgivingCache(function)
        finally:
            numba.config.CACHE_DIR = previous_folder
    # Numba falls back on folders of its own choice, where the hash would not protect us.
    if not Path(opened.cache_path).is_relative_to(cache_folder()):
        raise PermissionError(cache_folder())
    return opened
