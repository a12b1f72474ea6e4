"""Trial states, and the step from one cohort to the next. Trials in the same state share it."""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints, Seeds
from poblrm.models.kernels.compile import inline, kernel

NOBODY = -1


class States(NamedTuple):
    """Everything that a decision depends on, by state and then by arm."""

    patients: Ints
    dlts: Ints
    eliminated: Flags
    held_at: Ints
    """The arm above which `coherent` forbids the next cohort, or `NOBODY`."""
    enrolled: Ints
    """Evaluated patients, without the randomised control share."""
    digests: Seeds
    """Of patients and DLTs alone, whatever their order of entry."""


class Outcomes(NamedTuple):
    """A cohort for each trial."""

    arms: Ints
    patients: Ints
    dlts: Ints
    control_patients: Ints
    control_dlts: Ints


class Memory(NamedTuple):
    """The settings of the rules that depend on the history."""

    target: float
    excess: bool
    coherent: bool
    eliminating_dlts: Ints
    """By patients: the fewest DLTs that eliminate a combination."""
    first_combination: int
    above: Flags
    """`above[i, j]`: arm j is strictly above arm i. Every combination is above the control."""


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
    held_at, enrolled = np.empty(trials, np.int64), np.empty(trials, np.int64)
    digests, new_at = np.empty(trials, np.uint64), np.empty(trials, np.int64)
    new = States(patients, dlts, eliminated, held_at, enrolled, digests)
    slots = 4
    while slots < 3 * trials:
        slots *= 2
    table = np.full(slots, NOBODY, np.int64)
    count = _fill(old, at, cohorts, memory, new, new_at, table)
    return States(
        patients[:count], dlts[:count], eliminated[:count], held_at[:count], enrolled[:count],
        digests[:count],
    ), new_at  # fmt: skip


@inline
def _fill(
    old: States, at: Ints, cohorts: Outcomes, memory: Memory, new: States, new_at: Ints, table: Ints
) -> int:
    count = 0
    for trial in range(len(at)):
        _step(old, at[trial], cohorts, trial, memory, new, count)
        slot = np.int64(scramble(new.digests[count]) >> np.uint64(1)) & (len(table) - 1)
        while table[slot] != NOBODY and not _same(new, table[slot], count):
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] == NOBODY:
            table[slot] = count
            count += 1
        new_at[trial] = table[slot]
    return count


@inline
def _step(
    old: States, state: int, cohorts: Outcomes, trial: int, memory: Memory, new: States, to: int
) -> None:
    arm, n, y = cohorts.arms[trial], cohorts.patients[trial], cohorts.dlts[trial]
    control_n, control_y = cohorts.control_patients[trial], cohorts.control_dlts[trial]
    for each in range(old.patients.shape[1]):
        new.patients[to, each] = old.patients[state, each]
        new.dlts[to, each] = old.dlts[state, each]
        new.eliminated[to, each] = old.eliminated[state, each]
    new.patients[to, arm] += n
    new.dlts[to, arm] += y
    new.patients[to, 0] += control_n
    new.dlts[to, 0] += control_y
    new.enrolled[to] = old.enrolled[state] + n
    new.digests[to] = old.digests[state] + _digest(arm, n, y) + _digest(0, control_n, control_y)

    is_combination = arm >= memory.first_combination
    if is_combination and new.dlts[to, arm] >= memory.eliminating_dlts[new.patients[to, arm]]:
        for each in range(old.patients.shape[1]):
            new.eliminated[to, each] |= each == arm or memory.above[arm, each]

    new.held_at[to] = old.held_at[state]
    if memory.coherent and n > 0:
        proportion = y / n
        if memory.excess:
            proportion = proportion - control_y / max(control_n, 1) if is_combination else 0.0
        new.held_at[to] = arm if proportion >= memory.target - 1e-12 else NOBODY


@inline
def _digest(arm: int, patients: int, dlts: int) -> np.uint64:
    per_patient, per_dlt = scramble(np.uint64(2 * arm + 1)), scramble(np.uint64(2 * arm + 2))
    return np.uint64(patients) * per_patient + np.uint64(dlts) * per_dlt


@inline
def _same(states: States, one: int, other: int) -> bool:
    if states.digests[one] != states.digests[other]:
        return False
    same = states.held_at[one] == states.held_at[other]
    same &= states.enrolled[one] == states.enrolled[other]
    for arm in range(states.patients.shape[1]):
        same &= states.patients[one, arm] == states.patients[other, arm]
        same &= states.dlts[one, arm] == states.dlts[other, arm]
        same &= states.eliminated[one, arm] == states.eliminated[other, arm]
    return bool(same)
