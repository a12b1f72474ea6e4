"""A wrapper that spares a fit from computing the same fine figures twice.

A *fit* is a model's posterior for a batch of states, each of which is one trial's data. Its *fine*
answers are the accurate ones, and can take a tenth of a second. A real trial's recommendation asks
for the same ones in its decision, its reasons and its tables. Quick answers are not kept.

A *case* is one state, given by its row in the fit, under one ordering.
"""

from collections.abc import Callable, Hashable
from functools import partial

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods import Fit, Tails


class RememberingFit:
    """A fit that keeps every fine answer that it gives, so it suits only a few states."""

    def __init__(self, fit: Fit) -> None:
        self._fit = fit
        self._known: dict[tuple[Hashable, int, int], Floats] = {}
        """The answers so far, by question, state and ordering."""

    @property
    def scores(self) -> Floats:
        """The wrapped fit's log probability of each ordering, up to a constant, by state."""
        return self._fit.scores

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return each arm's estimated toxicity, as a (cases, arms) array."""
        if not fine:
            return self._fit.estimates(rows, orderings, fine=False)
        return self._once("estimates", partial(self._fit.estimates, fine=True), rows, orderings)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return P(toxicity > limit) for each of the `tails`, as a (cases, questions) array."""
        if not fine:
            return self._fit.exceedance(rows, orderings, tails, fine=False)
        # `tails` asks for P(toxicity of arms[i] > limits[i]), or the same for the excess over the
        # control. These are all of its fields that can change an answer, in a form that can be
        # hashed.
        question = (tails.arms.tobytes(), tails.limits.tobytes(), tails.excess, tails.for_rules)
        # A kept answer must be whole, whichever arms are wanted this time.
        compute = partial(self._fit.exceedance, tails=tails._replace(wanted=None), fine=True)
        return self._once(question, compute, rows, orderings)

    def _once(
        self,
        question: Hashable,
        compute: Callable[[Ints, Ints], Floats],
        rows: Ints,
        orderings: Ints,
    ) -> Floats:
        """Return `compute(rows, orderings)`, calling it only for the cases that are new."""
        if not len(rows):
            return compute(rows, orderings)
        cases = zip(rows.tolist(), orderings.tolist(), strict=True)
        keys = [(question, row, ordering) for row, ordering in cases]
        new = [index for index, key in enumerate(keys) if key not in self._known]
        if new:
            for index, answer in zip(new, compute(rows[new], orderings[new]), strict=True):
                self._known[keys[index]] = answer
        return np.array([self._known[key] for key in keys])
