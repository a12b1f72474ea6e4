"""Derives a drug's meta-analytic predictive (MAP) prior from the past trials of that drug alone.

A hierarchical model of those trials predicts the drug's (log alpha, log beta) in a new trial, and a
mixture of normals is fitted to the prediction. The mixture becomes the drug's prior. The rows that
went into it move out of the historical data, so that none can count twice.

The drug's odds of a dose-limiting toxicity are ``alpha * x ** beta``, where x is its dose over its
reference dose. A *row* is the patients at one set of doses in a past trial. The *weak component* is
the drug's earlier prior, which may be mixed in so that the new trial can overrule the past ones.
"""

from collections.abc import Generator, Sequence
from functools import partial

import numpy as np
from scipy.special import logit, ndtri

from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.methods.blrm.dose_curves import dose_curve, drug_logits
from poblrm.methods.blrm.hierarchical_model import BLOCKS, predict_new_trial
from poblrm.methods.blrm.inputs import prior_density
from poblrm.methods.blrm.mixture_fit import ROUNDS, fit_mixture
from poblrm.methods.blrm.sampling import WeightedSample, draw_from_prior
from poblrm.methods.blrm.specification import BlrmSpecification
from poblrm.methods.blrm.values import Borrowing, Component, Derivation
from poblrm.methods.dose_view import Proposal
from poblrm.numerics.sobol import sobol
from poblrm.progress import Progress, map_events

_MIXTURE_DRAWS = 2**16
"""The draws from the fitted mixture that are used to plot it and to check its fit."""
_CHECKED_TOXICITIES = (0.05, 0.1, 0.16, 0.2, 0.25, 0.33, 0.4, 0.5)
"""The fit is judged by the probabilities of being above each of these."""


def derive(
    design: BlrmSpecification, grid: Grid, index: int, borrowing: Borrowing
) -> Generator[object, None, Proposal]:
    """Derive one drug's MAP prior, and return the design with it for the user to accept.

    A prior that was derived before is derived afresh, with any rows that were added since.

    Parameters
    ----------
    design : BlrmSpecification
    grid : Grid
    index : int
        The drug's place in the design, from 0.
    borrowing : Borrowing
        How much trials differ, and the weight of any weak component.

    Yields
    ------
    Progress

    Returns
    -------
    Proposal
        The new design, the drug's curve under the mixture and under the prediction, and a few
        sentences on the fit.

    Raises
    ------
    InputError
        If the drug has no rows of its own, or they cannot be sampled accurately.
    """
    # Undo any earlier derivation, which puts its rows back among the historical data.
    design = design.underived(index)
    drug = design.drugs[index]
    own_rows = [row for row in design.history if row.alone(index)]
    other_rows = [row for row in design.history if not row.alone(index)]
    if not own_rows:
        raise InputError(f"the historical data have no row of {grid.factors[index].name} alone")
    sources = {"rows": own_rows, "start": drug.prior, "reference_dose": drug.reference_dose}
    derivation = Derivation.parse(dict(borrowing) | sources)

    prediction = yield from map_events(predict_new_trial(derivation), partial(_overall_progress, 0))
    fitted = yield from map_events(fit_mixture(prediction), partial(_overall_progress, BLOCKS))
    drug = drug.edit(prior=_with_weak_component(fitted, derivation), derived=derivation)
    proposed = design.with_drug(index, drug, other_rows)

    mixture = _sample_of(fitted)
    mixture_curve = dose_curve(grid, index, drug, (), mixture)
    predicted_curve = dose_curve(grid, index, drug, (), prediction)
    relative_doses = [dose / drug.reference_dose for dose in mixture_curve.levels]
    error = _largest_error(mixture, prediction, relative_doses)
    summary = _summary(derivation, len(fitted), error)
    return Proposal(proposed, mixture_curve, predicted_curve, summary)


def _overall_progress(steps_before: int, event: object) -> object:
    """Convert the progress of one of the two stages to that of the whole derivation."""
    if isinstance(event, Progress):
        return Progress(steps_before + event.done, BLOCKS + ROUNDS)
    return event


def _with_weak_component(fitted: list[Component], derivation: Derivation) -> list[Component]:
    """Return the fitted mixture, with the drug's earlier prior mixed in if that was asked for."""
    weak_weight = derivation.weak_weight
    if not weak_weight:
        return fitted

    def scaled(component: Component, share: float) -> Component:
        return component.edit(weight=float(f"{component.weight * share:.4g}"))

    informative = [scaled(component, 1 - weak_weight) for component in fitted]
    weak = [scaled(component, weak_weight) for component in derivation.start]
    return informative + weak


def _sample_of(components: list[Component]) -> WeightedSample:
    """Return equally weighted quasi-random draws from a mixture."""
    cube = sobol(_MIXTURE_DRAWS, dimensions=3).T
    points = draw_from_prior(prior_density([components]), cube[0], ndtri(cube[1:]))
    return WeightedSample(points, np.full(_MIXTURE_DRAWS, 1 / _MIXTURE_DRAWS))


def _largest_error(
    mixture: WeightedSample, prediction: WeightedSample, relative_doses: Sequence[float]
) -> float:
    """Return the most that the two differ in a tail probability of the toxicity at these doses."""
    errors = []
    for relative_dose in relative_doses:
        mixture_logits = drug_logits(mixture, relative_dose)
        predicted_logits = drug_logits(prediction, relative_dose)
        for limit in logit(_CHECKED_TOXICITIES):
            mixture_tail = mixture.weights[mixture_logits > limit].sum()
            predicted_tail = prediction.weights[predicted_logits > limit].sum()
            errors.append(float(abs(mixture_tail - predicted_tail)))
    return max(errors)


def _summary(derivation: Derivation, components: int, error: float) -> str:
    """Return the sentences that tell the user where the prior came from, and how well it fits."""
    rounded_up = max(np.ceil(error * 1000), 1) / 1000
    text = (
        f"From {derivation.source}. At the grid’s doses, the probabilities of the {components} "
        f"fitted components are within {rounded_up:g} of the prediction’s."
    )
    if any(row.weight < 1 for row in derivation.rows):
        text += " The rows’ weights apply, as well as the heterogeneity."
    if derivation.weak_weight:
        text += " The weak component is added to them, and is not drawn."
    return text
