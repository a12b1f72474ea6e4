"""One drug's toxicity against its dose, with 95% limits, for the plots of a BLRM's prior.

The curve is that of the drug given alone: ``logit p = log alpha + beta * log(dose / reference)``.
It is summarised from a weighted sample of (log alpha, log beta).

The BLRM is the Bayesian logistic regression model. A `HistoryRow` is the patients at one set of
doses in an earlier trial. A drug's prior is *derived* if it was computed from such rows, which the
drug then keeps.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from scipy.special import expit

from poblrm.arrays import Floats
from poblrm.grid import Grid
from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.kernels.likelihood import MAX_LOG_BETA
from poblrm.methods.blrm.sampling import WeightedSample
from poblrm.methods.blrm.values import Drug, HistoryRow
from poblrm.methods.dose_view import DoseCurve, Observed

_PLOTTED_DOSES = 40
_MEDIAN_AND_LIMITS = (0.5, 0.025, 0.975)


def drug_logits(sample: WeightedSample, relative_dose: float) -> Floats:
    """Return the logit of the toxicity at each point, for this multiple of the reference dose."""
    log_alpha, log_beta = sample.points
    beta = np.exp(np.minimum(log_beta, MAX_LOG_BETA))
    return np.asarray(log_alpha + beta * np.log(relative_dose))


def dose_curve(
    grid: Grid, index: int, drug: Drug, history: Iterable[HistoryRow], sample: WeightedSample
) -> DoseCurve:
    """Return a drug's median toxicity and its 95% limits over a range of doses.

    The range spans the grid's doses, and those at which other trials gave the drug alone.

    Parameters
    ----------
    grid : Grid
    index : int
        The drug's place in the grid and the design, from 0.
    drug : Drug
    history : iterable of HistoryRow
        Its rows of this drug alone are shown with the curve, as are those behind a derived prior.
    sample : WeightedSample
        Its points are a (2, points) array of the drug's log alpha and log beta.
    """
    observed = _observed_alone(index, drug, history)
    levels = [dose for dose in levels_of(grid)[index] if dose > 0]
    highest = max(levels + [each.dose for each in observed])
    # The doses are closer together near 0, where the curve bends most. They run 5% past the
    # highest, to leave a margin in the plot.
    doses = 1.05 * highest * np.linspace(0.02, 1, _PLOTTED_DOSES) ** 2

    quantiles = []
    for dose in doses:
        logits = drug_logits(sample, dose / drug.reference_dose)
        order = np.argsort(logits)
        cumulative = sample.weights[order].cumsum()
        quantiles.append(np.interp(_MEDIAN_AND_LIMITS, cumulative, logits[order]))
    median, lower, upper = expit(quantiles).T.tolist()
    factor = grid.factors[index]
    return DoseCurve(
        factor.name, factor.unit, doses.tolist(), median, lower, upper, levels, observed
    )


def _observed_alone(index: int, drug: Drug, history: Iterable[HistoryRow]) -> list[Observed]:
    """Return the unweighted totals at each dose at which other trials gave the drug alone."""
    rows = list(history)
    if drug.derived:
        rows.extend(drug.derived.rows)
    patients = Counter[float]()
    dlts = Counter[float]()
    for row in rows:
        if row.alone(index):
            patients[row.doses[index]] += row.patients
            dlts[row.doses[index]] += row.dlts
    return [Observed(dose, patients[dose], dlts[dose]) for dose in sorted(patients)]
