"""Finds the work that repeats within a batch, so that it is done only once.

Many simulated trials reach the same counts. Each set of counts gets a *key* of 64 bits: the sum of
the counts, each times its own pseudo-random weight. Equal keys are taken to mean equal counts.
Among 100,000 different sets, two share a key less than once in a billion times.

References
----------
.. [1] Steele GL, Lea D, Flood CH (2014). Fast splittable pseudorandom number generators.
   Proceedings of OOPSLA 2014, 453-472. The generator SplitMix64 derives from it.
"""

import numpy as np

from poblrm.arrays import Ints, Seeds
from poblrm.numerics.compile import inline, kernel

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
"""The step that SplitMix64 [1] adds to its counter: 2 ** 64 over the golden ratio."""


@inline
def scramble(word: np.uint64) -> np.uint64:
    """Return a hash of 64 bits, by SplitMix64's output function.

    The shifts and multipliers are SplitMix64's own. The draws that break ties in real trials depend
    on it, so it must never change.
    """
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def weights(kinds: int, places: int) -> Seeds:
    """Return a (kinds, places) array of weights for keys: the start of a stream of SplitMix64.

    A row is for one kind of count, such as DLTs, and a column for one place, such as an arm.
    The weights cannot simply be the hashes of 1, 2, 3 and so on. `scramble(20)` is twice
    `scramble(10)`, so a count of 2 in one place would have the same key as a count of 1 in another.
    """
    stream = np.empty((kinds, places), np.uint64)
    state = np.uint64(1)
    for kind in range(kinds):
        for place in range(places):
            state += _INCREMENT
            stream[kind, place] = scramble(state)
    return stream


@kernel
def distinct(keys: Seeds) -> tuple[Ints, Ints]:
    """Find the distinct keys, in the order in which they first appear.

    Parameters
    ----------
    keys : (n,) array

    Returns
    -------
    firsts : (distinct keys,) array
        The index in `keys` at which each first appears.
    inverse : (n,) array
        Which of those each key is, so that ``keys[firsts][inverse]`` equals `keys`.
    """
    # A hash table with linear probing, which is never more than half full. The distinct keys are
    # numbered from 1. A slot holds such a number, or 0 while it is free.
    slot_bits = 2
    while (1 << slot_bits) < 2 * len(keys):
        slot_bits += 1
    slots = np.zeros(1 << slot_bits, np.uint32)
    last_slot = np.uint64((1 << slot_bits) - 1)

    count = np.uint64(0)
    key_by_number = np.empty(len(keys) + 1, np.uint64)
    first_by_number = np.empty(len(keys) + 1, np.int64)
    inverse = np.empty(len(keys), np.int64)
    for index, key in enumerate(keys):
        slot = key >> np.uint64(64 - slot_bits)
        while slots[slot] and key_by_number[slots[slot]] != key:
            slot = (slot + np.uint64(1)) & last_slot
        if not slots[slot]:
            count += np.uint64(1)
            slots[slot] = count
            key_by_number[count] = key
            first_by_number[count] = index
        inverse[index] = np.int64(slots[slot]) - 1
    return first_by_number[1 : np.int64(count) + 1], inverse
