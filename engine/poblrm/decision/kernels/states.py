"""The step from one cohort to the next. Trials in the same state share it."""

import numpy as np
from numpy.typing import NDArray

from poblrm.arrays import Ints, Seeds
from poblrm.numerics.compile import inline, kernel
from poblrm.trial.states import NOBODY, Memory, Outcomes, States

_ODD = np.uint64(0x9E3779B97F4A7C15)


@inline
def scramble(word: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64. Recorded decisions depend on it, so it must never change."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def advance(old: States, at: Ints, cohorts: Outcomes, memory: Memory) -> tuple[States, Ints]:
    """The distinct states after one more cohort, and each trial's index among them."""
    trials, arms = len(at), old.patients.shape[1]
    patients, dlts = np.empty((trials, arms), np.int64), np.empty((trials, arms), np.int64)
    eliminated = np.empty((trials, arms), np.bool_)
    held_at, current = np.empty(trials, np.int64), np.empty(trials, np.int64)
    held, enrolled = np.empty(trials, np.bool_), np.empty(trials, np.int64)
    digests, new_at = np.empty(trials, np.uint64), np.empty(trials, np.int64)
    new = States(patients, dlts, eliminated, held_at, current, held, enrolled, digests)
    slots = 4
    while slots < 3 * trials:
        slots *= 2
    keys, table = np.empty(trials, np.uint64), np.full(slots, NOBODY, np.int32)
    count = _fill(old, at, cohorts, memory, new, new_at, keys, table)
    return States(
        patients[:count], dlts[:count], eliminated[:count], held_at[:count], current[:count],
        held[:count], enrolled[:count], digests[:count],
    ), new_at  # fmt: skip


@inline
def _fill(
    old: States,
    at: Ints,
    cohorts: Outcomes,
    memory: Memory,
    new: States,
    new_at: Ints,
    keys: Seeds,
    table: NDArray[np.int32],
) -> int:
    """A key of 64 bits tells states apart. Among 100,000, it fails once in 3 billion times."""
    arms, count = old.patients.shape[1], 0
    for trial in range(len(at)):
        keys[trial] = _key(old, at[trial], cohorts, trial, memory)
    for trial in range(len(at)):
        key = keys[trial]
        slot = np.int64(key >> np.uint64(1)) & (len(table) - 1)
        while table[slot] != NOBODY and keys[table[slot]] != key:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] == NOBODY:
            # No later trial's key is overwritten, as the count never passes the trial.
            table[slot], keys[count] = count, key
            _step(old, at[trial], cohorts, trial, memory, new, count, arms)
            count += 1
        new_at[trial] = table[slot]
    return count


@inline
def _key(old: States, state: int, cohorts: Outcomes, trial: int, memory: Memory) -> np.uint64:
    held_at, current, held, enrolled = _history(old, state, cohorts, trial, memory)
    key = scramble(np.uint64(enrolled << 17 | int(held) << 16 | (current + 1) << 8 | held_at + 1))
    if len(memory.eliminating_dlts):
        arm, out = cohorts.arms[trial], _eliminates(old, state, cohorts, trial, memory)
        for each in range(old.patients.shape[1]):
            newly = out & ((each == arm) | memory.above[arm, each])
            key = key * _ODD + np.uint64(old.eliminated[state, each] | newly)
    return scramble(scramble(key) ^ _new_digest(old, state, cohorts, trial))


@inline
def _step(
    old: States,
    state: int,
    cohorts: Outcomes,
    trial: int,
    memory: Memory,
    new: States,
    to: int,
    arms: int,
) -> None:
    arm = cohorts.arms[trial]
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
        proportion = cohorts.dlts[trial] / n
        if memory.excess:
            on_control = cohorts.control_dlts[trial] / max(cohorts.control_patients[trial], 1)
            proportion = proportion - on_control if arm >= memory.first_combination else 0.0
        held_at = arm if proportion >= memory.target - 1e-12 else NOBODY
    if n and memory.keeps_current and arm >= memory.first_combination:
        current, held = arm, held_at == arm
    return held_at, current, held, old.enrolled[state] + n


@inline
def _new_digest(old: States, state: int, cohorts: Outcomes, trial: int) -> np.uint64:
    own = _digest(cohorts.arms[trial], cohorts.patients[trial], cohorts.dlts[trial])
    control = _digest(0, cohorts.control_patients[trial], cohorts.control_dlts[trial])
    return np.uint64(old.digests[state] + own + control)


@inline
def _digest(arm: int, patients: int, dlts: int) -> np.uint64:
    per_patient, per_dlt = scramble(np.uint64(2 * arm + 1)), scramble(np.uint64(2 * arm + 2))
    return np.uint64(patients) * per_patient + np.uint64(dlts) * per_dlt
