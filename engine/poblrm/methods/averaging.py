"""Bayesian model averaging over a design's orderings.

An *ordering* lists the combinations from least to most toxic. The averaged posterior is the mixture
of the orderings' posteriors, each weighted by its probability. So an estimate or a tail probability
is the weighted mean of the orderings' own:

    averaged figure = sum over orderings s of P(s | data) * figure under s

A *state* is one trial's data, and `rows` picks states from a fit's batch.

The source is Kovacevic L, Chen W, Barnett H, Jaki T, Mozgunov P (2025). Bayesian model averaging
for partial ordering continual reassessment methods. Biostatistics 26, kxaf035.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from poblrm.arrays import Floats, Ints, marked_cells
from poblrm.methods.model import Fit, Model, Tails, ordering_probabilities
from poblrm.trial import TrialData

_NEGLIGIBLE = 1e-7
"""An ordering less probable than this is left out, to save its sums."""
_CASES_AT_ONCE = 65_536
"""The most pairs of a state and an ordering that are computed together, to bound the memory."""
_TILT = 1e-8
"""This is added to an estimate for each place in an ordering.

It makes a flat curve still rise along the grid, and is far less than any figure shows.
"""


class Averaged(Model):
    """A model with orderings, turned into one that averages over them and selects none."""

    def __init__(self, model: Model) -> None:
        self._model = model
        # The error of a mean is within that of its terms.
        self.screening = model.screening

    @property
    def is_monotone(self) -> bool:
        """Whether its estimates can never fall as a dose rises, as is so if no ordering's can."""
        return self._model.is_monotone

    def fit(self, data: TrialData) -> "AveragedFit":
        """Fit the model under every ordering, and return the average."""
        return AveragedFit(self._model, self._model.fit(data))


class AveragedFit:
    """The average over the orderings of a model's fit.

    It acts as a fit with one ordering, so its methods ignore `orderings`.
    """

    def __init__(self, model: Model, fit: Fit) -> None:
        assert model.positions is not None
        self.by_ordering = fit
        self._positions = model.positions
        weights = ordering_probabilities(fit.scores)
        weights[weights < _NEGLIGIBLE] = 0
        self._weights = weights / weights.sum(axis=1, keepdims=True)
        self.scores: Floats = np.zeros((len(weights), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the weighted mean of the orderings' estimates, by row and arm."""

        def tilted_estimates(states: Ints, under: Ints) -> Floats:
            estimates = self.by_ordering.estimates(states, under, fine=fine)
            # Shrunk first, so that the tilt cannot take an estimate past 1.
            shrunk: Floats = estimates * (1 - _TILT * estimates.shape[1])
            return shrunk + _TILT * self._positions[under]

        return self._mean(rows, tilted_estimates)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return the weighted mean of the orderings' tail probabilities, by row and question."""
        means = self._mean(rows, partial(self.by_ordering.exceedance, tails=tails, fine=fine))
        return np.minimum(means, 1.0, out=means)

    def _mean(self, rows: Ints, figures: Callable[[Ints, Ints], Floats]) -> Floats:
        """Average `figures`, which takes states and orderings, over each row's orderings."""
        # In blocks, since a thousand orderings of thousands of states would fill the memory.
        size = max(1, _CASES_AT_ONCE // len(self._positions))
        means = []
        for block in np.split(rows, range(size, len(rows), size)):
            # List the pairs of a row and an ordering that has any weight, row by row. `reduceat`
            # then adds up each row's terms, which start at its entry of `first_terms`.
            places, orderings = marked_cells(self._weights[block] > 0)
            states = block[places]
            terms = figures(states, orderings) * self._weights[states, orderings][:, None]
            first_terms = np.searchsorted(places, np.arange(len(block)))
            means.append(np.add.reduceat(terms, first_terms))
        return np.concatenate(means)
