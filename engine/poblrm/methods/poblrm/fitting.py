"""The POBLRM's two options: how it scores the orderings, and how it estimates toxicities.

Each option uses one of two priors. The *normal prior* is on the logistic curve's intercept and
log slope. The *pseudo prior* is two imaginary cohorts, at the lowest and the highest combination.
"""

from typing import Literal, NamedTuple

Estimate = Literal["normal-mean", "pseudo-mode"]
OrderingSelection = Literal["aic", "marginal-likelihood"]


class Fitting(NamedTuple):
    """How a POBLRM design is fitted.

    Attributes
    ----------
    estimate
        "normal-mean" is the curve at the parameters' posterior means, under the normal prior.
        "pseudo-mode" is the maximum-likelihood curve for the data and the pseudo cohorts.
    ordering_selection
        "aic" scores an ordering by the maximised likelihood of the data and the pseudo cohorts.
        "marginal-likelihood" scores it by the data's likelihood, averaged over the normal prior.
    """

    estimate: Estimate
    ordering_selection: OrderingSelection

    @property
    def by_mode(self) -> bool:
        """Whether the estimates, intervals and tail probabilities rest on the pseudo prior."""
        return self.estimate == "pseudo-mode"

    @property
    def by_aic(self) -> bool:
        """Whether the orderings' scores rest on the pseudo prior."""
        return self.ordering_selection == "aic"

    @property
    def uses_pseudo_prior(self) -> bool:
        """Whether either option uses the pseudo prior."""
        return self.by_mode or self.by_aic

    @property
    def uses_only_pseudo_prior(self) -> bool:
        """Whether both do. The normal prior then matters only if the pseudo prior matches it."""
        return self.by_mode and self.by_aic
