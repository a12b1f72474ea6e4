"""Adds one cohort to each trial of a batch, and merges the trials that end up in one state.

A *state* is all that a decision depends on: the counts on each arm (a dose combination or the
control), the arms that are eliminated for good, and a *history* of the last cohort. A cohort is
*toxic* if its proportion of DLTs reaches the target. A state's *digest* is a hash of its counts,
which seeds the draw among ties.

Each trial's new state is first given a key of 64 bits: the sum of all that is in the state, each
part times a fixed random weight. Only the states with distinct keys are then written out.

Consecutive cohorts on one arm that together have no more evaluable patients than were planned are
one cohort, made up by replacements. It is toxic if either its last part or the whole is.

The *current* combination is the last one that was given. A cohort is *clean* if it has no DLT
(dose-limiting toxicity), and *short* if it has fewer evaluable patients than were planned. `Memory`
says which of these facts the design's rules need, and the others are not kept.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Ints, Seeds
from poblrm.numerics.compile import inline, kernel, unsigned
from poblrm.numerics.repeats import distinct, scramble, weights
from poblrm.trial.states import NOBODY, Memory, Outcomes, States

# The rows of the table of weights.
_PATIENT, _DLT, _ELIMINATED, _HISTORY, _SHORT_COHORT = range(5)
_CONTROL_ARM = 0
"""Where the randomised share is counted. Without a control, that share is empty."""
_ROUNDING = 1e-12
"""A proportion within this of the target reaches it, despite floating-point error."""
_BITS = 12
"""The bits for each of the five numbers in `States.short_cohort`. Each must be below 4,096."""


class _Counts(NamedTuple):
    """One cohort of one trial."""

    arm: int
    patients: int
    dlts: int
    control_patients: int
    control_dlts: int


class _History(NamedTuple):
    """One state's fields of the same names."""

    toxic_arm: int
    current: int
    current_toxic: bool
    current_clean: bool
    short_cohort: int
    enrolled: int


@kernel
def advance(old: States, at: Ints, cohorts: Outcomes, memory: Memory) -> tuple[States, Ints]:
    """Return the distinct states after one more cohort, and each trial's index among them.

    Parameters
    ----------
    old : States
        The states before the cohort.
    at : (trials,) array
        Each trial's row in `old`.
    cohorts : Outcomes
        Each trial's cohort.
    memory : Memory
        What the states keep of the history.
    """
    arms = old.patients.shape[1]
    weight = weights(5, arms)
    old_keys = np.empty(len(old.enrolled), np.uint64)
    keys = np.empty(len(at), np.uint64)
    _key_the_counts(old, memory, weight, old_keys)
    _key_the_new_states(old, at, cohorts, memory, weight, old_keys, keys)
    firsts, new_at = distinct(keys)
    count = len(firsts)
    new = States(
        patients=np.empty((count, arms), np.int64),
        dlts=np.empty((count, arms), np.int64),
        eliminated=np.empty((count, arms), np.bool_),
        toxic_arm=np.empty(count, np.int64),
        current=np.empty(count, np.int64),
        current_toxic=np.empty(count, np.bool_),
        current_clean=np.empty(count, np.bool_),
        short_cohort=np.empty(count, np.int64),
        enrolled=np.empty(count, np.int64),
        digests=np.empty(count, np.uint64),
    )
    _fill(old, at, cohorts, memory, firsts, new)
    return new, new_at


@inline
def _key_the_counts(old: States, memory: Memory, weight: Seeds, keys: Seeds) -> None:
    """Write into `keys` what each old state's counts and eliminations add to a key."""
    arms = old.patients.shape[1]
    eliminating = len(memory.eliminating_dlts) > 0
    for state in range(len(keys)):
        key = np.uint64(0)
        for arm in range(arms):
            key += _weighted(weight, arm, old.patients[state, arm], old.dlts[state, arm])
        if eliminating:
            for arm in range(arms):
                key += np.uint64(old.eliminated[state, arm]) * weight[_ELIMINATED, arm]
        keys[state] = key


@inline
def _key_the_new_states(
    old: States,
    at: Ints,
    cohorts: Outcomes,
    memory: Memory,
    weight: Seeds,
    old_keys: Seeds,
    keys: Seeds,
) -> None:
    """Write into `keys` the key of each trial's new state."""
    arms = old.patients.shape[1]
    eliminating = len(memory.eliminating_dlts) > 0
    for trial in range(len(at)):
        state = unsigned(at[trial])
        arm = unsigned(cohorts.arms[trial])
        history = _history(old, state, cohorts, trial, memory)
        # The history goes into one number: `toxic_arm` in bits 0 to 7, `current` in 8 to 15, two
        # flags, and then `enrolled`. An arm has 1 added, so that `NOBODY` (no arm, -1) becomes 0.
        packed = (history.current + 1) << 8 | history.toxic_arm + 1
        packed |= int(history.current_toxic) << 16 | int(history.current_clean) << 17
        packed |= history.enrolled << 18
        key = old_keys[state] + np.uint64(packed) * weight[_HISTORY, 0]
        if history.short_cohort:
            key += np.uint64(history.short_cohort) * weight[_SHORT_COHORT, 0]
        key += _weighted(weight, arm, cohorts.patients[trial], cohorts.dlts[trial])
        key += _weighted(
            weight, _CONTROL_ARM, cohorts.control_patients[trial], cohorts.control_dlts[trial]
        )
        if eliminating and _eliminates(old, state, cohorts, trial, memory):
            for other in range(arms):
                falls = (other == cohorts.arms[trial]) | memory.above[arm, other]
                # For booleans, ">" means that the arm is eliminated now and was not before.
                newly = falls > old.eliminated[state, other]
                key += np.uint64(newly) * weight[_ELIMINATED, other]
        keys[trial] = key


@inline
def _weighted(weight: Seeds, arm: int, patients: int, dlts: int) -> np.uint64:
    """Return what these patients and DLTs on one arm add to a key."""
    return np.uint64(
        np.uint64(patients) * weight[_PATIENT, arm] + np.uint64(dlts) * weight[_DLT, arm]
    )


@inline
def _fill(
    old: States, at: Ints, cohorts: Outcomes, memory: Memory, firsts: Ints, new: States
) -> None:
    """Write each new state, from the first trial that reaches it."""
    arms = old.patients.shape[1]
    for row in range(len(firsts)):
        trial = unsigned(firsts[row])
        state = unsigned(at[trial])
        arm = cohorts.arms[trial]
        for other in range(arms):
            new.patients[row, other] = old.patients[state, other]
            new.dlts[row, other] = old.dlts[state, other]
            new.eliminated[row, other] = old.eliminated[state, other]
        new.patients[row, arm] += cohorts.patients[trial]
        new.dlts[row, arm] += cohorts.dlts[trial]
        new.patients[row, _CONTROL_ARM] += cohorts.control_patients[trial]
        new.dlts[row, _CONTROL_ARM] += cohorts.control_dlts[trial]
        new.digests[row] = _new_digest(old, state, cohorts, trial)
        history = _history(old, state, cohorts, trial, memory)
        new.toxic_arm[row] = history.toxic_arm
        new.current[row] = history.current
        new.current_toxic[row] = history.current_toxic
        new.current_clean[row] = history.current_clean
        new.short_cohort[row] = history.short_cohort
        new.enrolled[row] = history.enrolled
        if len(memory.eliminating_dlts) and _eliminates(old, state, cohorts, trial, memory):
            for other in range(arms):
                new.eliminated[row, other] |= other == arm or memory.above[arm, other]


@inline
def _eliminates(old: States, state: int, cohorts: Outcomes, trial: int, memory: Memory) -> bool:
    """Return whether the trial's cohort gives its combination enough DLTs to eliminate it."""
    arm = cohorts.arms[trial]
    patients = old.patients[state, arm] + cohorts.patients[trial]
    dlts = old.dlts[state, arm] + cohorts.dlts[trial]
    return bool(arm >= memory.first_combination and dlts >= memory.eliminating_dlts[patients])


@inline
def _history(old: States, state: int, cohorts: Outcomes, trial: int, memory: Memory) -> _History:
    """Return what the trial's new state remembers of its cohorts.

    A backfill cohort (an extra one beside the escalation), or one with nobody evaluable, changes
    none of it.
    """
    part = _counts_of(cohorts, trial)
    counted = 0 if cohorts.backfill else part.patients
    toxic_arm = old.toxic_arm[state]
    current = old.current[state]
    current_toxic = old.current_toxic[state]
    current_clean = old.current_clean[state]
    short_cohort = old.short_cohort[state]
    if counted:
        whole = _made_up(short_cohort, part, memory.cohort_size) if short_cohort else part
        is_short = whole.patients < memory.cohort_size
        short_cohort = (
            _packed(whole) if is_short and (memory.keeps_toxic or memory.keeps_clean) else 0
        )
        if memory.keeps_toxic:
            toxic = _is_toxic(part, memory)
            if whole.patients > part.patients:
                toxic |= _is_toxic(whole, memory)
            toxic_arm = part.arm if toxic else NOBODY
        if memory.keeps_current and part.arm >= memory.first_combination:
            current = part.arm
            current_toxic = toxic_arm == part.arm
            current_clean = memory.keeps_clean and whole.dlts == 0
    enrolled = old.enrolled[state] + counted
    return _History(toxic_arm, current, current_toxic, current_clean, short_cohort, enrolled)


@inline
def _counts_of(cohorts: Outcomes, trial: int) -> _Counts:
    """Return one trial's cohort, out of the batch's arrays."""
    return _Counts(
        cohorts.arms[trial],
        cohorts.patients[trial],
        cohorts.dlts[trial],
        cohorts.control_patients[trial],
        cohorts.control_dlts[trial],
    )


@inline
def _made_up(short_cohort: int, part: _Counts, cohort_size: int) -> _Counts:
    """Return the short cohort with `part` added, or `part` alone if it is a cohort of its own."""
    earlier = _unpacked(short_cohort)
    if earlier.arm != part.arm or earlier.patients + part.patients > cohort_size:
        return part
    return _Counts(
        part.arm,
        earlier.patients + part.patients,
        earlier.dlts + part.dlts,
        earlier.control_patients + part.control_patients,
        earlier.control_dlts + part.control_dlts,
    )


@inline
def _packed(counts: _Counts) -> int:
    """Return a cohort as one number, which is never 0 since it has a patient."""
    packed = 0
    for number in counts:
        packed = packed << _BITS | number
    return packed


@inline
def _unpacked(packed: int) -> _Counts:
    """Return the cohort that `_packed` made into this number."""
    mask = (1 << _BITS) - 1
    return _Counts(
        packed >> 4 * _BITS,
        packed >> 3 * _BITS & mask,
        packed >> 2 * _BITS & mask,
        packed >> _BITS & mask,
        packed & mask,
    )


@inline
def reaches_target(cohorts: Outcomes, trial: int, memory: Memory) -> bool:
    """Return whether the trial's cohort, taken by itself, is toxic."""
    return _is_toxic(_counts_of(cohorts, trial), memory)


@inline
def _is_toxic(cohort: _Counts, memory: Memory) -> bool:
    """Return whether the cohort's proportion of DLTs reaches the target.

    On the excess scale, the proportion among its controls is subtracted. The control has no excess
    over itself.
    """
    proportion = cohort.dlts / cohort.patients
    if memory.excess:
        on_control = cohort.control_dlts / max(cohort.control_patients, 1)
        proportion = proportion - on_control if cohort.arm >= memory.first_combination else 0.0
    return bool(proportion >= memory.target - _ROUNDING)


@inline
def _new_digest(old: States, state: int, cohorts: Outcomes, trial: int) -> np.uint64:
    """Return the digest after the cohort.

    This sum must never change: a real trial that is reopened would then break its ties differently.
    """
    own = _digest(cohorts.arms[trial], cohorts.patients[trial], cohorts.dlts[trial])
    control = _digest(_CONTROL_ARM, cohorts.control_patients[trial], cohorts.control_dlts[trial])
    return np.uint64(old.digests[state] + own + control)


@inline
def _digest(arm: int, patients: int, dlts: int) -> np.uint64:
    """Return what these patients and DLTs on one arm add to the digest."""
    per_patient = scramble(np.uint64(2 * arm + 1))
    per_dlt = scramble(np.uint64(2 * arm + 2))
    return np.uint64(patients) * per_patient + np.uint64(dlts) * per_dlt
