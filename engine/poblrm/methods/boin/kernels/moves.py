"""How much each arm is wanted for the next cohort."""

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import kernel


@kernel
def move_merits(
    patients: Ints, dlts: Ints, here: Ints, moves: Ints, tiers: Floats, scores: Floats
) -> Floats:
    """`tiers` is by move, current arm and arm. `scores` lists y = 0 to n for each n in turn."""
    merits = np.empty(patients.shape)
    for case in range(len(here)):
        for arm in range(patients.shape[1]):
            n, y = patients[case, arm], dlts[case, arm]
            merits[case, arm] = tiers[moves[case], here[case], arm] + scores[n * (n + 1) // 2 + y]
    return merits
