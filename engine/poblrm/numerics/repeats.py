"""Finds the work that repeats within a batch, by keys of 64 bits.

A key is the sum of a thing's counts, each times its own weight. Among 100,000 different things,
two share a key less than once in a billion times.
"""

import numpy as np

from poblrm.arrays import Ints, Seeds
from poblrm.numerics.compile import inline, kernel

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inline
def scramble(word: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64. Recorded decisions depend on it, so it must never change."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def weights(kinds: int, places: int) -> Seeds:
    """The stream of SplitMix64. Scrambling 1, 2, 3 will not do: 20 gives twice what 10 gives."""
    found, word = np.empty((kinds, places), np.uint64), np.uint64(1)
    for kind in range(kinds):
        for place in range(places):
            word += _GOLDEN
            found[kind, place] = scramble(word)
    return found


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
