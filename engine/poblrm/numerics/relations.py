"""The product of two boolean matrices, which NumPy is slow at.

The rules use it to go from a set of arms (dose combinations) in each trial, such as those that have
been tried, to all the arms that are related to one of them, such as those a step above.
"""

import numpy as np

from poblrm.arrays import Flags
from poblrm.numerics.compile import kernel


@kernel
def related(chosen: Flags, relation: Flags) -> Flags:
    """Return, for each set of items, the items that any of its members is related to.

    Parameters
    ----------
    chosen : (sets, m) boolean array
        The members of each set.
    relation : (m, n) boolean array
        Whether item i is related to item j.

    Returns
    -------
    (sets, n) boolean array
        Entry (s, j) is true if ``chosen[s, i] and relation[i, j]`` holds for any i.
    """
    product = np.zeros((len(chosen), relation.shape[1]), np.bool_)
    for row in range(len(chosen)):
        for i in range(len(relation)):
            if chosen[row, i]:
                for j in range(relation.shape[1]):
                    product[row, j] |= relation[i, j]
    return product
