"""What the POBLRM and the POCRM share: orderings as arrays, and lattices sized to the data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.arrays import Floats, Ints
from poblrm.trial import Setup

# A lattice serves every state with up to its number of patients.
_SIZES = np.array(
    [3, 6, 9, 12, 18, 24, 36, 48, 64, 96, 144, 216, 324, 486, 730, 2 * limits.PATIENTS]
)
_SIZE_FOR = np.repeat(_SIZES, np.diff(_SIZES, prepend=-1))


class OrderingArrays(NamedTuple):
    arms: Ints
    """By ordering and position. The control is first in each."""
    positions: Ints
    """By ordering and arm."""
    log_prior: Floats

    @classmethod
    def of(cls, setup: Setup) -> "OrderingArrays":
        arms = np.array([ordering.order for ordering in setup.orderings], dtype=np.int64)
        arms = np.pad(arms, ((0, 0), (1, 0))) if setup.trial.control else arms - 1
        log_weights = np.log([ordering.prior for ordering in setup.orderings])
        return cls(arms, np.argsort(arms, axis=1), log_weights - np.logaddexp.reduce(log_weights))

    def every(self, states: int) -> tuple[Ints, Ints]:
        """Rows and orderings that pair each state with each ordering."""
        count = len(self.arms)
        return np.repeat(np.arange(states), count), np.tile(np.arange(count), states)


class Counts(NamedTuple):
    """By state, and then by arm."""

    patients: Ints
    dlts: Ints
    sizes: Ints
    """Of the lattice that serves the state."""

    @classmethod
    def of(cls, patients: Ints, dlts: Ints) -> "Counts":
        return cls(patients, dlts, _SIZE_FOR.take(np.einsum("sa->s", patients)))

    def by_size(self, rows: Ints, solve: Callable[[int, Ints | slice], Floats]) -> Floats:
        """Join the answers of `solve(lattice size, part of rows)`, called for each size needed."""
        sizes = self.sizes.take(rows)
        if sizes.min() == sizes.max():
            return solve(int(sizes[0]), slice(None))
        parts = {int(size): np.flatnonzero(sizes == size) for size in np.unique(sizes)}
        found = np.concatenate([solve(size, part) for size, part in parts.items()])
        return found[np.argsort(np.concatenate(list(parts.values())))]


def in_use(orderings: Ints) -> tuple[Ints, Ints]:
    """The distinct orderings, and the index of each entry among them."""
    used = np.bincount(orderings) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[orderings]


def between(masses: Floats, questions: int) -> Floats:
    """Probabilities from the masses above lower bounds, followed by any above upper bounds."""
    if masses.shape[1] > questions:
        masses = masses[:, :questions] - masses[:, questions:]
    return np.clip(masses, 0, 1)
