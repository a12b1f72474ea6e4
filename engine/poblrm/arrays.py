"""The array types that the engine passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Reals = NDArray[np.float32] | Floats
"""In single or double precision."""
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Seeds = NDArray[np.uint64]


def any_arm(flags: Flags) -> Flags:
    """`flags.any(axis=1)`, which NumPy is slow at when rows are short."""
    found: Flags = np.einsum("ca->c", flags)
    return found
