"""Each drug's toxicity against its dose, from a weighted sample of its two parameters."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from poblrm.arrays import Floats
from poblrm.grid import Grid
from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.values import Drug, HistoryRow
from poblrm.methods.dose_view import DoseCurve, Observed

_DOSES = 40


class Draws(NamedTuple):
    points: Floats
    """By parameter and point."""
    weights: Floats
    """They sum to one."""

    def logits(self, ratio: float) -> Floats:
        """Of a drug's (log alpha, log beta), at this multiple of its reference dose."""
        return np.asarray(self.points[0] + np.exp(np.minimum(self.points[1], 40)) * np.log(ratio))


def dose_curve(
    grid: Grid, index: int, drug: Drug, history: Iterable[HistoryRow], draws: Draws
) -> DoseCurve:
    """The curve spans the grid's doses, and those at which the drug was given alone."""
    patients, dlts = Counter[float](), Counter[float]()
    for row in (*history, *(drug.derived.rows if drug.derived else ())):
        if row.alone(index):
            patients[row.doses[index]] += row.patients
            dlts[row.doses[index]] += row.dlts
    levels = [dose for dose in levels_of(grid)[index] if dose]
    doses = 1.05 * max([*levels, *patients]) * np.linspace(0.02, 1, _DOSES) ** 2
    quantiles = []
    for dose in doses:
        logits = draws.logits(dose / drug.reference_dose)
        order = np.argsort(logits)
        quantiles.append(
            np.interp((0.5, 0.025, 0.975), draws.weights[order].cumsum(), logits[order])
        )
    median, lower, upper = expit(quantiles).T.tolist()
    observed = [Observed(dose, patients[dose], dlts[dose]) for dose in sorted(patients)]
    factor = grid.factors[index]
    return DoseCurve(
        factor.name, factor.unit, doses.tolist(), median, lower, upper, levels, observed
    )
