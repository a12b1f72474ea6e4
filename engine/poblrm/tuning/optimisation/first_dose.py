"""The limit that an optimisation keeps on the prior toxicity of the trial's first combination.

A search can gain safety by raising the prior toxicities, until the prior says that the first dose
is already above the target. No protocol can state such a prior, so those designs are not tried.
"""

import math
from functools import cache, partial

import numpy as np

from poblrm.methods import Design
from poblrm.project import Project
from poblrm.trial import TrialData

_ROUNDING = 1e-6
"""How far a prior toxicity may pass the limit, to allow for numerical error."""


class FirstDoseLimit:
    """The highest prior toxicity that a design may give the first combination.

    It is the target or, if the user's `own` design is already above that, that design's value.
    """

    def __init__(self, project: Project, own: Design) -> None:
        # Cached, since a search asks twice about each design, and some models are slow to build.
        self._toxicity = cache(partial(first_dose_toxicity, project))
        self._most = max(project.trial.target, self._toxicity(own))

    def allows(self, design: Design) -> bool:
        """Return whether the design's prior keeps within the limit."""
        return self._toxicity(design) <= self._most + _ROUNDING


def first_dose_toxicity(project: Project, design: Design) -> float:
    """Return the design's estimate for the trial's first combination, before any patient.

    It is the highest under any of the design's orderings, and is less the control's if the target
    is an excess. It is infinite for a prior that is too extreme to be fitted.
    """
    setup = project.setup(design)
    try:
        fit = design.build(setup).fit(TrialData.empty(len(setup.arms)))
        # `fit.scores` has a column for each ordering.
        orderings = np.arange(fit.scores.shape[1])
        # The fit has only one data set, the empty one, so every ordering is taken with row 0.
        # `fine` asks for accurate figures, and not simulation's quick ones. The result is by
        # ordering and arm, with any control in column 0.
        estimates = fit.estimates(np.zeros_like(orderings), orderings, fine=True)
    except ArithmeticError:
        return math.inf
    first = estimates[:, setup.arms.index(setup.trial.start)]
    return float(np.max(first - estimates[:, 0] if setup.trial.excess else first))
