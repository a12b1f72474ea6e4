"""All that a BLRM's posterior depends on, apart from the trial's own data.

`ModelInputs` holds the design's values. It can be hashed, so it is the key of the caches of
samples, and it converts the values to the arrays that the kernels take.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.doses import Regimen
from poblrm.methods.blrm.kernels.likelihood import BinomialData, Covariates
from poblrm.methods.blrm.kernels.prior import PriorDensity
from poblrm.methods.blrm.values import Component, Drug, HistoryRow, Interaction


class Normal(NamedTuple):
    """The normal prior of one parameter."""

    mean: float
    sd: float


class ModelInputs(NamedTuple):
    """The doses, the prior and the historical data of a BLRM.

    Attributes
    ----------
    arms : tuple of Regimen
        Each combination's dose of each drug.
    drugs : tuple of Drug
        Each drug's reference dose and prior.
    interaction : Interaction
        The form of the interactions, and their priors.
    history : tuple of HistoryRow
        The rows from other trials that enter the likelihood.
    """

    arms: tuple[Regimen, ...]
    drugs: tuple[Drug, ...]
    interaction: Interaction
    history: tuple[HistoryRow, ...]

    def prior(self) -> PriorDensity:
        """Return the prior of each drug's (log alpha, log beta), then of each interaction's eta."""
        etas = [Normal(term.mean, term.total_sd) for term in self.interaction.active]
        return prior_density([drug.prior for drug in self.drugs], etas)

    def covariates(self, regimens: Sequence[Regimen]) -> Covariates:
        """Return the model's covariates at some regimens, which need not be on the grid.

        With x a dose over its reference dose, and u the product of x over an interaction's drugs,
        that interaction's covariate is u if it is linear, and 2u / (1 + u) if it is saturating.
        """
        references = np.array([drug.reference_dose for drug in self.drugs])
        x = np.reshape(regimens, (len(regimens), len(references))) / references
        interactions = np.empty((len(regimens), len(self.interaction.active)))
        for index, term in enumerate(self.interaction.active):
            columns = np.array(term.drugs) - 1
            interactions[:, index] = x[:, columns].prod(axis=1)
        if self.interaction.form == "saturating":
            interactions = 2 * interactions / (1 + interactions)
        given = x > 0
        return Covariates(given, np.log(np.where(given, x, 1)), interactions)

    def with_history(self, counts: Ints | Floats) -> BinomialData:
        """Return data sets that each hold one row of `counts` and all the historical data.

        Parameters
        ----------
        counts : (data sets, 2 * arms) array
            The patients with a DLT on each arm, then those without one on each arm.

        Returns
        -------
        BinomialData
            With one column for each distinct regimen that has patients in any data set.
        """
        historical = [row.doses for row in self.history]
        regimens = list(dict.fromkeys([*self.arms, *historical]))
        # The middle axis of these two is the outcome: a DLT, then none.
        by_arm = counts.reshape(len(counts), 2, len(self.arms))
        totals = np.zeros((len(counts), 2, len(regimens)))
        for arm, regimen in enumerate(self.arms):
            totals[:, :, regimens.index(regimen)] += by_arm[:, :, arm]
        for row in self.history:
            outcomes = np.array([row.dlts, row.patients - row.dlts])
            totals[:, :, regimens.index(row.doses)] += row.weight * outcomes

        used = np.flatnonzero(totals.any(axis=(0, 1)))
        return BinomialData(
            covariates=self.covariates([regimens[index] for index in used]),
            dlts=np.ascontiguousarray(totals[:, 0, used]),
            non_dlts=np.ascontiguousarray(totals[:, 1, used]),
        )


def prior_density(
    mixtures: Sequence[Sequence[Component]], normals: Sequence[Normal] = ()
) -> PriorDensity:
    """Return, as arrays, the product of some bivariate normal mixtures and some normals.

    Each mixture's weights are normalised, because printed ones are rounded.
    """
    components: list[Component] = []
    weights: list[float] = []
    offsets = [0]
    for mixture in mixtures:
        total = sum(component.weight for component in mixture)
        weights.extend(component.weight / total for component in mixture)
        components.extend(mixture)
        offsets.append(len(components))

    sds = np.array([component.sd for component in components])
    correlations = np.array([component.correlation for component in components])
    cholesky = np.zeros((len(components), 2, 2))
    cholesky[:, 0, 0] = sds[:, 0]
    cholesky[:, 1, 0] = sds[:, 1] * correlations
    cholesky[:, 1, 1] = sds[:, 1] * np.sqrt(1 - correlations**2)
    return PriorDensity(
        offsets=np.array(offsets, np.int64),
        weights=np.array(weights, np.float64),
        centres=np.array([component.mean for component in components], np.float64),
        cholesky=cholesky,
        means=np.array([normal.mean for normal in normals], np.float64),
        sds=np.array([normal.sd for normal in normals], np.float64),
    )
