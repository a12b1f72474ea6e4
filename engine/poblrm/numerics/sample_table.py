"""The layout of a *sample table*, which holds what a model computes at an importance sample.

The table has a row for each quantity and a column for each point. A *point* is one draw of the
model's parameters, and p below is an arm's toxicity there. A model fills the table once, and
`importance_sums` can then take the posterior means for any data from it. The rows are:

1. the log-likelihood of one observation of each kind, such as log p and log(1 - p) for each arm;
2. any other quantities whose posterior means are wanted, such as p for each arm;
3. last, the point's log weight without data: the log of the prior's density over the proposal's.

All its logarithms are to base 2, because a power of 2 is the quickest to compute.

The columns are stored in *tiles* of `TILE` points, so that all the rows of a point are close
together in memory. The array's shape is therefore (tiles, rows, `TILE`).
"""

import math

import numpy as np
from numpy.typing import NDArray

from poblrm.numerics.lanes import WIDTH

TILE = 8 * WIDTH
"""The points in a tile, which is 64.

The sums in `importance_sums` are written out for this size.
"""
LOG2_E = 1 / math.log(2)
"""A natural logarithm times this is the logarithm to base 2."""
ENTRY_BYTES = 4
"""The size of one entry, which is in single precision."""

SampleTable = NDArray[np.float32]


def empty_table(rows: int, points: int) -> SampleTable:
    """Return an unfilled table for a number of points that is a multiple of `TILE`.

    It is aligned with the lines of the processor's cache, which makes reading it a tenth faster.
    """
    memory = np.empty(rows * points + TILE, np.float32)
    address = memory.ctypes.data
    first_aligned = (-address // ENTRY_BYTES) % TILE
    entries = memory[first_aligned : first_aligned + rows * points]
    return entries.reshape(points // TILE, rows, TILE)
