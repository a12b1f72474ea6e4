"""The product of two boolean matrices, which NumPy is slow at."""

import numpy as np

from poblrm.arrays import Flags
from poblrm.numerics.compile import kernel


@kernel
def related(chosen: Flags, relation: Flags) -> Flags:
    """By row and j: whether `relation[i, j]` holds for any i that the row has chosen."""
    found = np.zeros((len(chosen), relation.shape[1]), np.bool_)
    for row in range(len(chosen)):
        for i in range(len(relation)):
            if chosen[row, i]:
                for j in range(relation.shape[1]):
                    found[row, j] |= relation[i, j]
    return found
