"""The prior of the POBLRM over all orderings, as the project file holds it.

The POBLRM is the partial ordering Bayesian logistic regression model. In it, the logit of toxicity
rises in a straight line along an *ordering*, which lists the combinations from least to most toxic.
This prior gives the two ends of that line, and how far its height and slope may vary.
"""

import math
from collections.abc import Iterator
from typing import Self

from poblrm.errors import Problem
from poblrm.methods.priors import Sigma, logit
from poblrm.values import Probability, Value

_HALF_RANGE = 2.0
"""A new design's lowest and highest logits are this far from the target's."""


class EndsPrior(Value):
    """Two toxicities that a clinician can give, and two spreads.

    Attributes
    ----------
    lowest, highest
        The prior median toxicities of the lowest and the highest combination, roughly.
    sigma1
        The standard deviation of the curve's height, on the logit scale.
    sigma2
        The standard deviation of the log of its steepness.
    """

    lowest: Probability
    highest: Probability
    sigma1: Sigma
    sigma2: Sigma

    @classmethod
    def round_target(cls, target: float) -> Self:
        """Return a new design's prior, which is centred on the target.

        Its two spreads, like `_HALF_RANGE`, are this program's defaults, which the user may change.
        """
        lowest = toxicity_at(logit(target) - _HALF_RANGE)
        highest = toxicity_at(logit(target) + _HALF_RANGE)
        return cls(lowest=lowest, highest=highest, sigma1=1.5, sigma2=0.6)

    def problems(self) -> Iterator[Problem]:
        """Yield a problem unless the highest toxicity is above the lowest."""
        if self.highest <= self.lowest:
            cause = f"must be above the lowest combination's {self.lowest:g}"
            yield Problem(("highest",), cause)


def toxicity_at(log_odds: float) -> float:
    """Return the toxicity to three decimals, or to two digits where it is very small."""
    toxicity = 1 / (1 + math.exp(-log_odds))
    return round(toxicity, 3) if toxicity >= 0.01 else float(f"{toxicity:.2g}")
