"""Kernels that were compiled when the installer was built, for any processor with AVX2.

A kernel is a function that Numba compiles, and these spare a new user the wait. They are only read,
so the program can be in any folder. What is not among them, and everything on another processor,
goes to the user's own cache. `compile.kernel` gives each kernel its `ShippedCache`.
"""

import contextlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult

FOLDER = Path(__file__).parents[1] / "compiled"
PROCESSOR = "x86-64-v3"
"""LLVM's name for the oldest kind of processor that has AVX2."""
# All that LLVM may use on that processor, beyond what every x86-64 has.
_FEATURES = (
    "cx16",
    "popcnt",
    "sahf",
    "sse3",
    "ssse3",
    "sse4.1",
    "sse4.2",
    "avx",
    "avx2",
    "bmi",
    "bmi2",
    "f16c",
    "fma",
    "lzcnt",
    "movbe",
    "xsave",
)

building = False
"""Whether kernels are saved to `FOLDER`. The installers' build sets it before it imports any."""


@cache
def suit_this_computer() -> bool:
    """Return whether this processor can run the shipped kernels.

    LLVM counts AVX only if the system has turned it on. The answer is also False if the user has
    told Numba which processor to compile for.
    """
    if numba.config.CPU_NAME or numba.config.CPU_FEATURES or not numba.config.ENABLE_AVX:
        return False
    try:
        present = binding.get_host_cpu_features()
    except RuntimeError:
        return False
    return all(present.get(name) for name in _FEATURES)


class ShippedCache(NullCache):  # type: ignore[misc]
    """One kernel's cache, which looks among the shipped kernels and then in the user's cache.

    Parameters
    ----------
    function : callable
        The kernel's Python function.
    digest : str
        The hash of the kernels' sources. Code that was saved under another hash is ignored.
    user_cache : a Numba cache
        The cache to fall back on.
    """

    def __init__(self, function: Callable[..., Any], digest: str, user_cache: Any) -> None:
        # Short, for the sake of Windows' limit on a path.
        name = f"{function.__module__}.{function.__qualname__}".removeprefix("poblrm.")
        self._file = IndexDataCacheFile(str(FOLDER), name.replace(".kernels", ""), digest)
        self._user_cache = user_cache

    def load_overload(self, sig: object, target_context: Any) -> object:
        """Return the saved code for the argument types `sig`, or None to have it compiled."""
        if building:
            return None
        # A damaged file costs a compilation, and nothing more.
        with contextlib.suppress(Exception):
            payload = self._file.load(sig) if suit_this_computer() else None
            if payload:
                target_context.refresh()
                return CompileResult._rebuild(target_context, *payload)
        return self._user_cache.load_overload(sig, target_context)

    def save_overload(self, sig: object, data: Any) -> None:
        """Save newly compiled code: among the shipped kernels in a build, or else for the user."""
        if not building:
            self._user_cache.save_overload(sig, data)
            return
        _system, processor, extra_features = data.codegen.magic_tuple()
        # A dynamic global is an address in this process, compiled into the code.
        if processor != PROCESSOR or extra_features != "" or data.library.has_dynamic_globals:
            raise RuntimeError(f"{data.fndesc.qualname} would not run on another computer")
        FOLDER.mkdir(exist_ok=True)
        self._file.save(sig, data._reduce())
