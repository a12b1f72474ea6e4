"""The types of the NumPy arrays that the engine passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Reals = NDArray[np.float32] | Floats
"""Numbers in single or double precision."""
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Seeds = NDArray[np.uint64]
"""Words of 64 bits: seeds, hashes and bit masks."""


def any_arm(flags: Flags) -> Flags:
    """Return whether each row of a table has a true cell. A column is usually one of the arms.

    It equals `flags.any(axis=1)`, since `einsum` adds booleans by "or". It is much quicker when the
    rows are short.
    """
    any_set: Flags = np.einsum("ca->c", flags)
    return any_set


def marked_cells(flags: Flags) -> tuple[Ints, Ints]:
    """Return the rows and the columns of a table's true cells, row by row.

    Unlike `np.nonzero`'s, these arrays are contiguous, as the compiled kernels expect.
    """
    rows, columns = np.nonzero(flags)
    return rows.copy(), columns.copy()
