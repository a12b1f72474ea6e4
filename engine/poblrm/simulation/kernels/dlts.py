"""Treats simulated cohorts, and watches what follows a toxic one."""

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.decision.kernels.states import reaches_target
from poblrm.numerics.compile import inline, kernel
from poblrm.trial.states import NOBODY, Memory, Outcomes


@kernel
def treat(
    truths: Floats,
    scenarios: Ints,
    draws: Floats,
    trials: Ints,
    firsts: tuple[int, int],
    cohorts: Outcomes,
    memory: Memory,
    last: Ints,
) -> Flags:
    """For each of `trials`: fill in the cohort's DLTs, and say whether they reached the target.

    `draws` are by patient and trial, and its patients and its controls start at `firsts`. `last`
    becomes the last combination given.
    """
    toxic = np.empty(len(trials), np.bool_)
    for at, trial in enumerate(trials):
        arm, truth = cohorts.arms[at], scenarios[trial]
        cohorts.dlts[at] = _dlts(draws, trial, firsts[0], cohorts.patients[at], truths[truth, arm])
        controls = cohorts.control_patients[at]
        cohorts.control_dlts[at] = _dlts(draws, trial, firsts[1], controls, truths[truth, 0])
        last[at] = arm if arm >= memory.first_combination else last[at]
        toxic[at] = reaches_target(cohorts, at, memory)
    return toxic


@inline
def _dlts(draws: Floats, trial: int, first: int, size: int, toxicity: float) -> int:
    dlts = 0
    for patient in range(first, first + size):
        dlts += draws[patient, trial] < toxicity
    return dlts


@kernel
def raises(rises: Flags, last: Ints, toxic: Flags, arms: Ints, stops: Ints) -> Flags:
    """By trial: whether it goes on, with a factor raised straight after a toxic cohort."""
    found = np.empty(len(arms), np.bool_)
    for at, arm in enumerate(arms):
        found[at] = toxic[at] & (last[at] != NOBODY) & (stops[at] == 0) & rises[last[at], arm]
    return found
