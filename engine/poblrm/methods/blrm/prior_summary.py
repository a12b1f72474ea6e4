"""What a BLRM design believes before its first patient, with the historical data counted.

The same figures go to three places: the plots beside the design's form, the warnings of the design
check, and a table in the protocol. They come from the design's own model, fitted to no patients.

The BLRM is the Bayesian logistic regression model on real doses. The target *band* is the range of
toxicities that counts as on target. *Overdose control* is the rule that closes (excludes) a
combination whose toxicity is too likely to exceed a limit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from poblrm.methods.blrm.dose_curves import dose_curve
from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.sampling import WeightedSample
from poblrm.methods.blrm.specification import BlrmSpecification
from poblrm.methods.blrm.state_sample import state_draws
from poblrm.methods.dose_view import Risk, Risks
from poblrm.methods.model import Tails
from poblrm.methods.prior_view import PriorView, prior_view_of
from poblrm.trial import Setup, TrialData
from poblrm.values import Clause, ClauseTable, number

_CURVE_BLOCKS = 4
"""The size of the sample behind the drugs' curves, in blocks of points."""
_FAR_FACTOR = 20
"""A reference dose that is beyond the grid's doses by more than this factor looks like a slip."""


class _PriorRisks(NamedTuple):
    """The prior probabilities of each combination, in the grid's order."""

    cells: list[Risk]
    """Of being under, in and over the target band, and whether overdose control closes it."""
    p_overdose: list[float]
    """Of being above the limit of overdose control, or above the target if that rule is off."""
    bounds: list[float]
    """The most that overdose control allows of that."""


def _prior_risks(design: BlrmSpecification, setup: Setup) -> _PriorRisks:
    """Return each combination's probabilities before the first patient."""
    arms = setup.grid.size
    rule = design.rules.overdose
    lower, upper = design.target_band(setup.trial)
    overdose_limit = rule.limit if rule else setup.trial.target
    # Ask for P(toxicity > limit) at every combination, for each of three limits in turn.
    tails = Tails(np.tile(np.arange(arms), 3), np.repeat((lower, upper, overdose_limit), arms))

    fit = design.build(setup).fit(TrialData.empty(arms))
    # The fit has one data set and no orderings, so both indices are 0.
    only_state = np.array([0])
    answers = fit.exceedance(only_state, only_state, tails, fine=True)
    above_lower, above_upper, p_overdose = answers.reshape(3, arms).tolist()
    bounds = design.rules.overdose_bounds(setup)
    cells = [
        Risk(
            under=1 - above_lower[arm],
            target=max(above_lower[arm] - above_upper[arm], 0.0),
            over=above_upper[arm],
            closed=rule is not None and p_overdose[arm] > bounds[arm],
        )
        for arm in range(arms)
    ]
    return _PriorRisks(cells, p_overdose, bounds)


def prior_view(design: BlrmSpecification, setup: Setup) -> PriorView:
    """Return what is plotted: each combination's estimate and risks, and each drug's curve."""
    model = design.build(setup)
    no_patients = (0,) * (2 * setup.grid.size)
    sample = state_draws(model.inputs, no_patients, _CURVE_BLOCKS)
    curves = []
    for index, drug in enumerate(design.drugs):
        # The parameters begin with (log alpha, log beta) for each drug in turn.
        of_drug = WeightedSample(sample.points[2 * index : 2 * index + 2], sample.weights)
        curves.append(dose_curve(setup.grid, index, drug, design.history, of_drug))
    cells = _prior_risks(design, setup).cells

    lower, upper = design.target_band(setup.trial)
    caption = f"The chances that toxicity is over {upper:g}, on target, and under {lower:g}."
    if any(cell.closed for cell in cells):
        caption += " Overdose control closes the hatched cells."
    note = ""
    if design.historical_patients:
        note = "The historical data are counted."
        caption += f" {note}"

    view = prior_view_of(model, setup, tuple(setup.arms))
    return view._replace(note=note, by_dose=tuple(curves), risks=Risks(cells, caption))


def prior_cautions(design: BlrmSpecification, setup: Setup) -> Iterator[str]:
    """Yield warnings about the prior. Each is worded to follow the design's name."""
    grid = setup.grid
    for drug, factor, doses in zip(design.drugs, grid.factors, levels_of(grid), strict=True):
        least = min(dose for dose in doses if dose > 0)
        most = max(doses)
        if not least / _FAR_FACTOR <= drug.reference_dose <= most * _FAR_FACTOR:
            yield (
                f"has a reference dose of {drug.reference_dose:g} for {factor.name}, far from its "
                f"doses of {least:g} to {most:g}. Check that they are in one unit."
            )

    risks = _prior_risks(design, setup)
    rule = design.rules.overdose
    start = setup.trial.start
    if rule and risks.cells[start - 1].closed:
        yield (
            f"has a prior that closes its start, {grid.label(start)}. The risk of a toxicity above "
            f"{rule.limit:g} there is {risks.p_overdose[start - 1]:.3f}, and overdose control "
            f"allows {risks.bounds[start - 1]:g}. The first cohort goes there all the same. "
            "Start lower, or review the prior and the historical data."
        )


def prior_table(design: BlrmSpecification, setup: Setup) -> Iterator[Clause | ClauseTable]:
    """Yield the protocol's paragraph and table on each combination before the first patient."""
    risks = _prior_risks(design, setup)
    curve = prior_view_of(design.build(setup), setup, tuple(setup.arms)).curve
    rule = design.rules.overdose

    lower, upper = design.target_band(setup.trial)
    text = (
        f"Toxicity is under the target at {number(lower)} or less, over it above {number(upper)}, "
        "and on target between."
    )
    if rule:
        start = setup.trial.start
        verdict = "does not pass" if risks.cells[start - 1].closed else "passes"
        text += (
            f" The start, {setup.grid.label(start)}, {verdict} overdose control: the "
            f"probability of a toxicity above {number(rule.limit)} there is "
            f"{risks.p_overdose[start - 1]:.3f}, against a limit of "
            f"{number(risks.bounds[start - 1])}."
        )
    yield Clause(text, "Before the first patient.")

    headers = ["Combination", "Mean", "95% interval", "P(under)", "P(target)", "P(over)"]
    if rule:
        headers.append("Overdose control")
    rows = []
    for index, (arm, risk) in enumerate(zip(setup.arms, risks.cells, strict=True)):
        row = [
            setup.grid.label(arm),
            f"{curve.estimate[index]:.3f}",
            f"{curve.lower[index]:.3f} to {curve.upper[index]:.3f}",
            f"{risk.under:.3f}",
            f"{risk.target:.3f}",
            f"{risk.over:.3f}",
        ]
        if rule:
            row.append("Closed" if risk.closed else "Open")
        rows.append(row)
    counted = ", with the historical data" if design.historical_patients else ""
    yield ClauseTable(f"Toxicity before the first patient{counted}.", headers, rows)
