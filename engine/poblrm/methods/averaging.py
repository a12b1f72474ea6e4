"""The mixture of the orderings' posteriors, each weighted by its probability."""

from collections.abc import Callable
from functools import partial

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import Fit, Model, Tails, ordering_probabilities
from poblrm.trial import TrialData

_NEGLIGIBLE = 1e-7
_CASES_AT_ONCE = 65_536
_TILT = 1e-8
"""So that a flat curve still rises along the grid, by far less than any figure shows."""


class Averaged(Model):
    """A model with orderings, as one without. A mean's error is within that of its terms."""

    def __init__(self, model: Model) -> None:
        self._model, self.screening = model, model.screening

    def fit(self, data: TrialData) -> "AveragedFit":
        return AveragedFit(self._model, self._model.fit(data))


class AveragedFit:
    def __init__(self, model: Model, fit: Fit) -> None:
        assert model.positions is not None
        self.by_ordering, self._positions = fit, model.positions
        weights = ordering_probabilities(fit.scores)
        weights[weights < _NEGLIGIBLE] = 0
        self._weights = weights / weights.sum(axis=1, keepdims=True)
        self.scores: Floats = np.zeros((len(weights), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        def tilted(states: Ints, each: Ints) -> Floats:
            found = self.by_ordering.estimates(states, each, fine=fine)
            shrunk: Floats = found * (1 - _TILT * found.shape[1])
            return shrunk + _TILT * self._positions[each]

        return self._mean(rows, tilted)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        found = self._mean(rows, partial(self.by_ordering.exceedance, tails=tails, fine=fine))
        return np.minimum(found, 1.0, out=found)

    def _mean(self, rows: Ints, figures: Callable[[Ints, Ints], Floats]) -> Floats:
        # In blocks, since a thousand orderings of thousands of states would fill the memory.
        size, parts = max(1, _CASES_AT_ONCE // len(self._positions)), []
        for block in np.split(rows, range(size, len(rows), size)):
            at, orderings = (each.copy() for each in np.nonzero(self._weights[block]))
            terms = figures(block[at], orderings) * self._weights[block[at], orderings][:, None]
            parts.append(np.add.reduceat(terms, np.searchsorted(at, np.arange(len(block)))))
        return np.concatenate(parts)
