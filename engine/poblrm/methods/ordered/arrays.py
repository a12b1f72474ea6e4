"""The arrays that the POBLRM and the POCRM pass to their kernels, and get back from them.

Both models sum a posterior over quadrature nodes, for many *cases* at once. A case is one trial's
data (its *state*) under one ordering. An *arm* is a dose combination or the control. A *position*
is a place in an ordering, from least to most toxic. Both are counted from 0 here, with any control
first.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from poblrm import limits
from poblrm.arrays import Floats, Ints
from poblrm.trial import Setup, TrialData

# Nodes are laid out for these numbers of patients, so that a few layouts serve every trial. The
# last is twice the largest planned trial.
_SIZES = np.array(
    [3, 6, 9, 12, 18, 24, 36, 48, 64, 96, 144, 216, 324, 486, 730, 2 * limits.PATIENTS]
)
# Entry n is the least of those sizes that is n or more.
_SIZE_FOR_PATIENTS = np.repeat(_SIZES, np.diff(_SIZES, prepend=-1))


class OrderingArrays(NamedTuple):
    """A design's orderings, as arrays.

    Attributes
    ----------
    arms : (orderings, positions) array
        The arm in each position, from least to most toxic.
    positions : (orderings, arms) array
        The position of each arm.
    log_prior : (orderings,) array
        The log of each ordering's prior probability.
    """

    arms: Ints
    positions: Ints
    log_prior: Floats

    @classmethod
    def of(cls, setup: Setup) -> Self:
        """Return the arrays of a trial's orderings, with any control put first in each."""
        combinations = np.array([ordering.order for ordering in setup.orderings], dtype=np.int64)
        # Combinations are numbered from 1. With a control as arm 0, those are the arms' indices.
        arms = np.pad(combinations, ((0, 0), (1, 0))) if setup.trial.control else combinations - 1
        log_weights = np.log([ordering.prior for ordering in setup.orderings])
        return cls(
            arms=arms,
            positions=np.argsort(arms, axis=1),
            log_prior=log_weights - np.logaddexp.reduce(log_weights),
        )

    def every(self, states: int) -> tuple[Ints, Ints]:
        """Return the state and the ordering of every case, with the orderings running fastest."""
        orderings = len(self.arms)
        return np.repeat(np.arange(states), orderings), np.tile(np.arange(orderings), states)


class SizedData(NamedTuple):
    """A batch's `TrialData`, with the size of the quadrature that each state needs.

    More patients give a narrower posterior, which needs closer nodes. A state's size depends on its
    own patients alone, so its answer is the same in any batch.

    Attributes
    ----------
    data
        The patients and DLTs.
    sizes : (states,) array
        The state's patients in all, rounded up to a number for which nodes are laid out.
    """

    data: TrialData
    sizes: Ints

    @classmethod
    def of(cls, data: TrialData) -> Self:
        """Return the data with each state's size."""
        # This is patients.sum(axis=1), which NumPy is slow at when rows are short.
        totals = np.einsum("sa->s", data.patients)
        return cls(data, _SIZE_FOR_PATIENTS.take(totals))

    @property
    def patients(self) -> Ints:
        """The patients, as a (states, arms) array."""
        return self.data.patients

    @property
    def dlts(self) -> Ints:
        """The DLTs, as a (states, arms) array."""
        return self.data.dlts

    def by_size(self, rows: Ints, solve: Callable[[int, Ints | slice], Floats]) -> Floats:
        """Solve the cases of each size together, and return the answers in the cases' order.

        Parameters
        ----------
        rows : (cases,) array
            Each case's state. There must be at least one.
        solve
            It is given a size and an index into `rows`, and returns a row for each of those cases.

        Returns
        -------
        (cases, columns) array
            The rows that `solve` returned.
        """
        sizes = self.sizes.take(rows)
        if sizes.min() == sizes.max():
            return solve(int(sizes[0]), slice(None))
        cases_of_size = {int(size): np.flatnonzero(sizes == size) for size in np.unique(sizes)}
        answers = np.concatenate([solve(size, cases) for size, cases in cases_of_size.items()])
        order_solved = np.concatenate(list(cases_of_size.values()))
        return answers[np.argsort(order_solved)]


def in_use(orderings: Ints) -> tuple[Ints, Ints]:
    """Return the distinct orderings, in rising order, and the index of each entry among them."""
    is_used = np.bincount(orderings) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[orderings]


def mass_between(masses: Floats, questions: int) -> Floats:
    """Return the probability that a parameter lies between each question's bounds.

    Parameters
    ----------
    masses : (cases, questions) or (cases, 2 * questions) array
        The posterior mass above each lower bound, and then above each upper bound if there are any.
    questions
        The number of questions.

    Returns
    -------
    (cases, questions) array
        The probabilities, clipped because quadrature can stray just outside 0 to 1.
    """
    if masses.shape[1] > questions:
        masses = masses[:, :questions] - masses[:, questions:]
    return np.clip(masses, 0, 1)
