"""Kernels that were compiled when the installer was built, for any processor with AVX2.

They are only read, so the program can be in any folder. What is not among them, and everything
on another processor, goes to the user's own cache.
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
# All that LLVM may use on that processor, beyond what every x86-64 has.
_FEATURES = (
    *("cx16", "popcnt", "sahf", "sse3", "ssse3", "sse4.1", "sse4.2"),
    *("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
)

building = False
"""Set by the installers' build, before it imports any kernel."""


@cache
def suit_this_computer() -> bool:
    """LLVM counts AVX only if the system has turned it on. The user's choice of processor wins."""
    if numba.config.CPU_NAME or numba.config.CPU_FEATURES or not numba.config.ENABLE_AVX:
        return False
    try:
        present = binding.get_host_cpu_features()
    except RuntimeError:
        return False
    return all(present.get(name) for name in _FEATURES)


class ShippedCache(NullCache):  # type: ignore[misc]
    """`digest` is the hash of the kernels' sources, and `own` is the user's cache."""

    def __init__(self, function: Callable[..., Any], digest: str, own: Any) -> None:
        # Short, for the sake of Windows' limit on a path.
        name = f"{function.__module__}.{function.__qualname__}".removeprefix("poblrm.")
        self._file = IndexDataCacheFile(str(FOLDER), name.replace(".kernels", ""), digest)
        self._own = own

    def load_overload(self, sig: object, target_context: Any) -> object:
        if building:
            return None
        # A damaged file costs a compilation, and nothing more.
        with contextlib.suppress(Exception):
            if suit_this_computer() and (payload := self._file.load(sig)):
                target_context.refresh()
                return CompileResult._rebuild(target_context, *payload)
        return self._own.load_overload(sig, target_context)

    def save_overload(self, sig: object, data: Any) -> None:
        if not building:
            self._own.save_overload(sig, data)
            return
        if data.codegen.magic_tuple()[1:] != (PROCESSOR, "") or data.library.has_dynamic_globals:
            raise RuntimeError(f"{data.fndesc.qualname} would not run on another computer")
        FOLDER.mkdir(exist_ok=True)
        self._file.save(sig, data._reduce())
