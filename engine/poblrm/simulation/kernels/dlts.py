"""Compiled steps of a simulated trial: a cohort's DLTs, and whether a raise follows a toxic one.

A cohort is toxic if its rate of DLTs reached the target. A *raise* is a move to a higher level of
any factor (a drug or a schedule). An *arm* is a dose combination or the control. Arms are indices
into `Project.arms`, so a control is arm 0. "Running" counts the trials of a batch that have not yet
ended.
"""

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.decision.kernels.states import reaches_target
from poblrm.numerics.compile import inline, kernel
from poblrm.trial.states import NOBODY, Memory, Outcomes


@kernel
def treat_cohorts(
    truths: Floats,
    scenarios: Ints,
    draws: Floats,
    trials: Ints,
    first_patient: int,
    first_control: int,
    cohorts: Outcomes,
    memory: Memory,
    last_combination: Ints,
) -> Flags:
    """Fill in the DLTs of each running trial's next cohort, and return whether it was toxic.

    Parameters
    ----------
    truths : (scenarios, arms) array
        The true toxicities.
    scenarios : (batch,) array
        Each trial's row in `truths`.
    draws : (patients, batch) array
        A uniform draw for each patient, who has a DLT if it is below the true toxicity.
    trials : (running,) array
        The index in the batch of each running trial.
    first_patient, first_control : int
        The rows of `draws` at which this cohort's patients, and its control patients, start.
    cohorts : Outcomes of (running,) arrays
        Gives the arms and the numbers of patients. Its `dlts` and `control_dlts` are overwritten.
    memory : Memory
        Gives the target, its scale, and the index of the first arm that is not the control.
    last_combination : (running,) array
        Is updated to the cohort's arm, unless that is the control.

    Returns
    -------
    (running,) boolean array
    """
    toxic = np.empty(len(trials), np.bool_)
    for row, trial in enumerate(trials):
        arm = cohorts.arms[row]
        scenario = scenarios[trial]
        cohorts.dlts[row] = _count_dlts(
            draws, trial, first_patient, cohorts.patients[row], truths[scenario, arm]
        )
        # Without a control there are no such patients, so arm 0's toxicity is not used.
        cohorts.control_dlts[row] = _count_dlts(
            draws, trial, first_control, cohorts.control_patients[row], truths[scenario, 0]
        )
        is_combination = arm >= memory.first_combination
        last_combination[row] = arm if is_combination else last_combination[row]
        toxic[row] = reaches_target(cohorts, row, memory)
    return toxic


@inline
def _count_dlts(draws: Floats, trial: int, first: int, size: int, toxicity: float) -> int:
    """Return the DLTs among `size` of a trial's patients, from its patient `first` on."""
    dlts = 0
    for patient in range(first, first + size):
        dlts += draws[patient, trial] < toxicity
    return dlts


@kernel
def raises_after_toxicity(
    is_raise: Flags, last_combination: Ints, was_toxic: Flags, arms: Ints, stops: Ints
) -> Flags:
    """Return whether each running trial goes on with a factor raised, after a toxic cohort.

    Parameters
    ----------
    is_raise : (arms, arms) boolean array
        ``is_raise[i, j]`` says whether going from arm i to arm j raises any factor.
    last_combination : (running,) array
        The last combination given, or `NOBODY`.
    was_toxic : (running,) boolean array
        Whether the last cohort was toxic.
    arms, stops : (running,) arrays
        The decisions. A stop of 0 means that the trial goes on.

    Returns
    -------
    (running,) boolean array
    """
    raised = np.empty(len(arms), np.bool_)
    for row, arm in enumerate(arms):
        last = last_combination[row]
        # With `&` in place of `and`, the loop has no branch for the processor to mispredict.
        raised[row] = was_toxic[row] & (last != NOBODY) & (stops[row] == 0) & is_raise[last, arm]
    return raised
