"""The figures that a meeting sees under BOIN, which has no dose-toxicity curve.

The estimates are the isotonic fit to the combinations' observed rates, which also makes the final
selection. A tail probability uses only a combination's own y DLTs in n patients, under
Beta(1 + y, 1 + n - y), as elimination does. BOIN's moves use neither: see `chooser.py`.

The *isotonic* fit is the nearest one that never falls as a dose rises. A *tail* is the probability
that a toxicity exceeds some limit. A *state* is one trial's counts of patients and dose-limiting
toxicities (DLTs).
"""

import numpy as np
from scipy.special import betaincc

from poblrm.arrays import Flags, Floats, Ints
from poblrm.methods.boin.kernels.isotonic import isotonic
from poblrm.methods.model import Model, Tails
from poblrm.rules import FEWEST_PATIENTS
from poblrm.trial import Setup, TrialData


class Boin(Model):
    """BOIN's estimates, which exist only for the combinations that were tried."""

    estimates_untried = False

    def __init__(self, setup: Setup) -> None:
        self._above = setup.above

    @property
    def is_monotone(self) -> bool:
        """True, since an isotonic estimate never falls as a dose rises."""
        return True

    def fit(self, data: TrialData) -> "BoinFit":
        return BoinFit(data, self._above)


class BoinFit:
    """BOIN's figures for a batch of states.

    They are exact, so `fine`, which asks other models for more accuracy, changes nothing. BOIN has
    no orderings: `orderings` is ignored too, and `scores` has one column of zeros in their place.
    """

    def __init__(self, data: TrialData, above: Flags) -> None:
        self._data = data
        self._above = above
        self.scores = np.zeros((len(data.patients), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the isotonic estimates in the states at `rows`, as a (rows, arms) array."""
        return isotonic(self._data.patients[rows], self._data.dlts[rows], self._above)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return P(toxicity > limit) for each arm and limit of `tails`, in the states at `rows`.

        A rule is told zero for a combination with fewer than three patients, so that it cannot act.
        """
        asked = np.ix_(rows, tails.arms)
        n = self._data.patients[asked]
        y = self._data.dlts[asked]
        probabilities: Floats = betaincc(1 + y, 1 + n - y, tails.limits)
        if tails.for_rules:
            return np.where(n >= FEWEST_PATIENTS, probabilities, 0.0)
        return probabilities
