"""Derives a drug's meta-analytic predictive (MAP) prior from its past trials.

The rows that go into the prior move out of the history, so none can count twice.
"""

from collections.abc import Generator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import logit, ndtri

from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.methods.blrm.curves import Draws, dose_curve
from poblrm.methods.blrm.hierarchy import PIECES, Spread, predict
from poblrm.methods.blrm.mixture_fit import ROUNDS, fit_mixture
from poblrm.methods.blrm.sampling import from_prior
from poblrm.methods.blrm.setting import density_of
from poblrm.methods.blrm.values import Borrowing, Component, Derivation
from poblrm.methods.dose_view import Proposal
from poblrm.numerics.points import sobol
from poblrm.progress import Progress, mapped

if TYPE_CHECKING:
    from poblrm.methods.blrm.design import BlrmDesign

_DRAWS = 2**16
_TOXICITIES = (0.05, 0.1, 0.16, 0.2, 0.25, 0.33, 0.4, 0.5)


def derive(
    design: "BlrmDesign", grid: Grid, index: int, borrowing: Borrowing
) -> Generator[object, None, Proposal]:
    """A prior that was derived before is derived afresh, with any rows that were added since."""
    design = design.underived(index)
    drug, rows = design.drugs[index], [row for row in design.history if row.alone(index)]
    if not rows:
        raise InputError(f"the historical data have no row of {grid.factors[index].name} alone")
    derived = Derivation.parse(
        dict(borrowing) | {"rows": rows, "start": drug.prior, "reference_dose": drug.reference_dose}
    )
    spread = Spread((borrowing.median, borrowing.median / 2), (borrowing.log_sd,) * 2)
    work = predict(drug.prior, drug.reference_dose, rows, spread)
    prediction = yield from mapped(work, partial(_overall, 0))
    fitted = yield from mapped(fit_mixture(*prediction), partial(_overall, PIECES))
    drug = drug.edit(prior=_with_weak(fitted, derived), derived=derived)
    proposed = design.with_drug(
        index, drug, [row for row in design.history if not row.alone(index)]
    )

    mixture = _draws(fitted)
    curve, aim = (dose_curve(grid, index, drug, (), each) for each in (mixture, prediction))
    gap = max(
        abs(_above(mixture, ratio, limit) - _above(prediction, ratio, limit))
        for ratio in np.divide(curve.levels, drug.reference_dose)
        for limit in logit(_TOXICITIES)
    )
    words = (
        f"From {derived.source}. At the grid’s doses, the probabilities of the {len(fitted)} "
        f"fitted components are within {max(np.ceil(gap * 1000), 1) / 1000:g} of the prediction’s."
    )
    if any(row.weight < 1 for row in rows):
        words += " The rows’ weights apply, as well as the heterogeneity."
    if borrowing.weak_weight:
        words += " The weak component is added to them, and is not drawn."
    return Proposal(proposed, curve, aim, words)


def _overall(before: int, event: object) -> object:
    return Progress(before + event.done, PIECES + ROUNDS) if isinstance(event, Progress) else event


def _with_weak(fitted: list[Component], derived: Derivation) -> list[Component]:
    if not (weak := derived.weak_weight):
        return fitted
    parts = [(each, 1 - weak) for each in fitted] + [(each, weak) for each in derived.start]
    return [each.edit(weight=float(f"{each.weight * share:.4g}")) for each, share in parts]


def _draws(components: list[Component]) -> Draws:
    cube = sobol(_DRAWS, dimensions=3).T
    points = from_prior(density_of([components]), cube[0], ndtri(cube[1:]))
    return Draws(points, np.full(_DRAWS, 1 / _DRAWS))


def _above(draws: Draws, ratio: float, limit: float) -> float:
    return float(draws.weights[draws.logits(ratio) > limit].sum())
