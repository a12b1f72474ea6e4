"""The step from one cohort to the next. Trials in the same state share it."""

import numpy as np

from poblrm.arrays import Ints, Seeds
from poblrm.numerics.compile import inline, kernel, unsigned
from poblrm.numerics.repeats import distinct, scramble, weights
from poblrm.trial.states import NOBODY, Memory, Outcomes, States

_PATIENT, _DLT, _ELIMINATED, _HISTORY = range(4)


@kernel
def advance(old: States, at: Ints, cohorts: Outcomes, memory: Memory) -> tuple[States, Ints]:
    """The distinct states after one more cohort, and each trial's index among them."""
    keys, before = np.empty(len(at), np.uint64), np.empty(len(old.enrolled), np.uint64)
    _keys(old, at, cohorts, memory, weights(4, old.patients.shape[1]), before, keys)
    firsts, new_at = distinct(keys)
    count = len(firsts)
    shape = count, old.patients.shape[1]
    new = States(
        np.empty(shape, np.int64), np.empty(shape, np.int64), np.empty(shape, np.bool_),
        np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.bool_),
        np.empty(count, np.int64), np.empty(count, np.uint64),
    )  # fmt: skip
    _fill(old, at, cohorts, memory, firsts, new)
    return new, new_at


@inline
def _keys(
    old: States,
    at: Ints,
    cohorts: Outcomes,
    memory: Memory,
    weight: Seeds,
    before: Seeds,
    keys: Seeds,
) -> None:
    """Of each trial's new state. `before` is room for what each old state's arms add."""
    arms, eliminating = old.patients.shape[1], len(memory.eliminating_dlts) > 0
    for state in range(len(before)):
        key = np.uint64(0)
        for arm in range(arms):
            key += _counted(weight, arm, old.patients[state, arm], old.dlts[state, arm])
        for arm in range(arms * eliminating):
            key += np.uint64(old.eliminated[state, arm]) * weight[_ELIMINATED, arm]
        before[state] = key
    for trial in range(len(at)):
        state, arm = unsigned(at[trial]), unsigned(cohorts.arms[trial])
        held_at, current, held, enrolled = _history(old, state, cohorts, trial, memory)
        history = enrolled << 17 | int(held) << 16 | (current + 1) << 8 | held_at + 1
        key = before[state] + np.uint64(history) * weight[_HISTORY, 0]
        key += _counted(weight, arm, cohorts.patients[trial], cohorts.dlts[trial])
        key += _counted(weight, 0, cohorts.control_patients[trial], cohorts.control_dlts[trial])
        if eliminating and _eliminates(old, state, cohorts, trial, memory):
            for each in range(arms):
                closes = (each == cohorts.arms[trial]) | memory.above[arm, each]
                key += np.uint64(closes > old.eliminated[state, each]) * weight[_ELIMINATED, each]
        keys[trial] = key


@inline
def _counted(weight: Seeds, arm: int, patients: int, dlts: int) -> np.uint64:
    return np.uint64(
        np.uint64(patients) * weight[_PATIENT, arm] + np.uint64(dlts) * weight[_DLT, arm]
    )


@inline
def _fill(
    old: States, at: Ints, cohorts: Outcomes, memory: Memory, firsts: Ints, new: States
) -> None:
    arms = old.patients.shape[1]
    for to in range(len(firsts)):
        trial = unsigned(firsts[to])
        state, arm = unsigned(at[trial]), cohorts.arms[trial]
        for each in range(arms):
            new.patients[to, each] = old.patients[state, each]
            new.dlts[to, each] = old.dlts[state, each]
            new.eliminated[to, each] = old.eliminated[state, each]
        new.patients[to, arm] += cohorts.patients[trial]
        new.dlts[to, arm] += cohorts.dlts[trial]
        new.patients[to, 0] += cohorts.control_patients[trial]
        new.dlts[to, 0] += cohorts.control_dlts[trial]
        new.digests[to] = _new_digest(old, state, cohorts, trial)
        history = _history(old, state, cohorts, trial, memory)
        new.held_at[to], new.current[to], new.current_held[to], new.enrolled[to] = history
        if len(memory.eliminating_dlts) and _eliminates(old, state, cohorts, trial, memory):
            for each in range(arms):
                new.eliminated[to, each] |= each == arm or memory.above[arm, each]


@inline
def _eliminates(old: States, state: int, cohorts: Outcomes, trial: int, memory: Memory) -> bool:
    arm = cohorts.arms[trial]
    n = old.patients[state, arm] + cohorts.patients[trial]
    y = old.dlts[state, arm] + cohorts.dlts[trial]
    return bool(arm >= memory.first_combination and y >= memory.eliminating_dlts[n])


@inline
def _history(
    old: States, state: int, cohorts: Outcomes, trial: int, memory: Memory
) -> tuple[int, int, bool, int]:
    """The new `held_at`, `current`, `current_held` and `enrolled`."""
    arm, n = int(cohorts.arms[trial]), 0 if cohorts.backfill else cohorts.patients[trial]
    held_at, current, held = old.held_at[state], old.current[state], old.current_held[state]
    if n and memory.keeps_held:
        held_at = arm if reaches_target(cohorts, trial, memory) else NOBODY
    if n and memory.keeps_current and arm >= memory.first_combination:
        current, held = arm, held_at == arm
    return held_at, current, held, old.enrolled[state] + n


@inline
def reaches_target(cohorts: Outcomes, trial: int, memory: Memory) -> bool:
    proportion = cohorts.dlts[trial] / cohorts.patients[trial]
    if memory.excess:
        on_control = cohorts.control_dlts[trial] / max(cohorts.control_patients[trial], 1)
        proportion = (proportion - on_control) * (cohorts.arms[trial] >= memory.first_combination)
    return bool(proportion >= memory.target - 1e-12)


@inline
def _new_digest(old: States, state: int, cohorts: Outcomes, trial: int) -> np.uint64:
    own = _digest(cohorts.arms[trial], cohorts.patients[trial], cohorts.dlts[trial])
    control = _digest(0, cohorts.control_patients[trial], cohorts.control_dlts[trial])
    return np.uint64(old.digests[state] + own + control)


@inline
def _digest(arm: int, patients: int, dlts: int) -> np.uint64:
    per_patient, per_dlt = scramble(np.uint64(2 * arm + 1)), scramble(np.uint64(2 * arm + 2))
    return np.uint64(patients) * per_patient + np.uint64(dlts) * per_dlt
