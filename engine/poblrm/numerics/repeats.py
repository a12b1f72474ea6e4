"""Finds the work that repeats within a batch, by keys of 64 bits.

Among 100,000 different things, two share a random key once in 3 billion times.
"""

import numpy as np

from poblrm.arrays import Ints, Seeds
from poblrm.numerics.compile import inline, kernel


@inline
def scramble(word: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64. Recorded decisions depend on it, so it must never change."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def digest(place: int, patients: int, dlts: int) -> np.uint64:
    """The digests of a trial's cohorts add up to the same, in whatever order they came."""
    per_patient, per_dlt = scramble(np.uint64(2 * place + 1)), scramble(np.uint64(2 * place + 2))
    return np.uint64(patients) * per_patient + np.uint64(dlts) * per_dlt


@kernel
def distinct(keys: Seeds) -> tuple[Ints, Ints]:
    """Where each distinct key first stands, and the index of every key among those."""
    bits = 2
    while 1 << bits < 2 * len(keys):
        bits += 1
    table, last, count = np.zeros(1 << bits, np.uint32), np.uint64((1 << bits) - 1), np.uint64(0)
    # The table counts from 1, so that 0 is a free slot.
    seen, firsts = np.empty(len(keys) + 1, np.uint64), np.empty(len(keys) + 1, np.int64)
    among = np.empty(len(keys), np.int64)
    for index, key in enumerate(keys):
        slot = key >> np.uint64(64 - bits)
        while table[slot] and seen[table[slot]] != key:
            slot = (slot + np.uint64(1)) & last
        if not table[slot]:
            count += np.uint64(1)
            table[slot], seen[count], firsts[count] = count, key, index
        among[index] = np.int64(table[slot]) - 1
    return firsts[1 : np.int64(count) + 1], among
