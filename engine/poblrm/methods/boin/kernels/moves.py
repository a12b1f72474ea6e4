"""Looks up BOIN's merit of each arm for the next cohort: its tier, plus its score.

BOIN is the Bayesian optimal interval design. An *arm* is a dose combination, and a *case* is one
trial's data. The *current* arm is the last cohort's. The caller takes the arm with the greatest
*merit*, among those that the rules allow. Tiers are further apart than any two scores, so a score
only decides between arms in the same tier.
"""

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import kernel


@kernel
def move_merits(
    patients: Ints, dlts: Ints, current: Ints, moves: Ints, tiers: Floats, scores: Floats
) -> Floats:
    """Return the merits, as a (cases, arms) array.

    Parameters
    ----------
    patients, dlts : (cases, arms) arrays
    current, moves : (cases,) arrays
        The current arm, and whether its counts call for a step up, no change or a step down.
    tiers : (moves, arms, arms) array
        By move, current arm and arm: the part of the merit that comes from where the arm lies.
    scores : array
        The part that comes from its own y DLTs in n patients. It lists y = 0 to n for each n in
        turn, so that entry is at n (n + 1) / 2 + y.
    """
    merits = np.empty(patients.shape)
    for case in range(len(current)):
        for arm in range(patients.shape[1]):
            n, y = patients[case, arm], dlts[case, arm]
            tier = tiers[moves[case], current[case], arm]
            merits[case, arm] = tier + scores[n * (n + 1) // 2 + y]
    return merits
