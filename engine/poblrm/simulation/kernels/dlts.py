"""Counts the DLTs of simulated cohorts."""

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.numerics.compile import kernel


@kernel
def count_dlts(
    truths: Floats, scenarios: Ints, draws: Floats, trials: Ints, arms: Ints, first: int, size: int
) -> Ints:
    """For each of `trials`: the DLTs on its arm among `size` patients from patient `first`.

    `draws` are by patient and trial.
    """
    dlts = np.zeros(len(trials), np.int64)
    for index, trial in enumerate(trials):
        toxicity = truths[scenarios[trial], arms[index]]
        for patient in range(first, first + size):
            dlts[index] += draws[patient, trial] < toxicity
    return dlts
