"""What a BLRM design believes before its first patient, with the historical data counted."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from poblrm.methods.blrm.curves import dose_curve
from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.own_sample import own_draws
from poblrm.methods.dose_view import Risk, Risks
from poblrm.methods.model import Tails
from poblrm.methods.prior_view import PriorView, viewed
from poblrm.trial import Setup, TrialData
from poblrm.values import Clause, ClauseTable, number

if TYPE_CHECKING:
    from poblrm.methods.blrm.design import BlrmDesign

_PIECES = 4
_FAR = 20


def view_of(design: "BlrmDesign", setup: Setup) -> PriorView:
    model, (lower, upper) = design.build(setup), design.target_band(setup.trial)
    draws = own_draws(model.setting, (0,) * 2 * setup.grid.size, _PIECES)
    curves = tuple(
        dose_curve(
            setup.grid, at, drug, design.history, draws._replace(points=draws.points[2 * at :])
        )
        for at, drug in enumerate(design.drugs)
    )
    note = "The historical data are counted." * bool(design.historical_patients)
    cells = _risks(design, setup)[0]
    words = (
        f"The chances that toxicity is over {upper:g}, on target, and under {lower:g}. "
        + "Overdose control closes the hatched cells. " * any(each.closed for each in cells)
        + note
    )
    view = viewed(model, setup, tuple(setup.arms))
    return view._replace(note=note, by_dose=curves, risks=Risks(cells, words.strip()))


def cautions_of(design: "BlrmDesign", setup: Setup) -> Iterator[str]:
    for drug, factor, doses in zip(
        design.drugs, setup.grid.factors, levels_of(setup.grid), strict=True
    ):
        least, most = min(filter(None, doses)), max(doses)
        if not least / _FAR <= drug.reference_dose <= most * _FAR:
            yield (
                f"has a reference dose of {drug.reference_dose:g} for {factor.name}, far from its "
                f"doses of {least:g} to {most:g}. Check that they are in one unit."
            )
    cells, overdoses = _risks(design, setup)
    if design.rules.overdose and cells[setup.trial.start - 1].closed:
        yield (
            f"has a prior that closes its start, {setup.grid.label(setup.trial.start)}. The risk "
            f"of a toxicity above {design.rules.overdose.limit:g} there is "
            f"{overdoses[setup.trial.start - 1]:.3f}, and overdose control allows "
            f"{design.rules.overdose.probability:g}. The first cohort goes there all the same. "
            "Start lower, or review the prior and the historical data."
        )


def prior_table(design: "BlrmDesign", setup: Setup) -> Iterator[Clause | ClauseTable]:
    (cells, overdoses), start = _risks(design, setup), setup.trial.start
    curve = viewed(design.build(setup), setup, tuple(setup.arms)).curve
    lower, upper = map(number, design.target_band(setup.trial))
    headers = ["Combination", "Mean", "95% interval", "P(under)", "P(target)", "P(over)"]
    rows = [
        [setup.grid.label(arm), f"{mean:.3f}", f"{low:.3f} to {high:.3f}"]
        + [f"{each:.3f}" for each in risk[:3]]
        + ["Closed" if risk.closed else "Open"] * bool(design.rules.overdose)
        for arm, mean, low, high, risk in zip(setup.arms, *curve, cells, strict=True)
    ]
    text = (
        f"Toxicity is under the target at {lower} or less, over it above {upper}, and on target "
        "between."
    )
    if rule := design.rules.overdose:
        headers.append("Overdose control")
        text += (
            f" The start, {setup.grid.label(start)}, "
            f"{'does not pass' if cells[start - 1].closed else 'passes'} overdose control: the "
            f"probability of a toxicity above {number(rule.limit)} there is "
            f"{overdoses[start - 1]:.3f}, against a limit of {number(rule.probability)}."
        )
    yield Clause(text, "Before the first patient.")
    counted = ", with the historical data" * bool(design.historical_patients)
    yield ClauseTable(f"Toxicity before the first patient{counted}.", headers, rows)


def _risks(design: "BlrmDesign", setup: Setup) -> tuple[list[Risk], list[float]]:
    """By combination. The second is the probability that overdose control judges."""
    size, first, rule = setup.grid.size, np.array([0]), design.rules.overdose
    limits = (*design.target_band(setup.trial), rule.limit if rule else setup.trial.target)
    tails = Tails(np.tile(np.arange(size), 3), np.repeat(limits, size))
    found = (
        design.build(setup).fit(TrialData.empty(size)).exceedance(first, first, tails, fine=True)
    )
    lower, upper, overdoses = found.reshape(3, size).tolist()
    bound = rule.probability if rule else 1.0
    cells = zip(lower, upper, overdoses, strict=True)
    return [Risk(1 - a, max(a - b, 0.0), b, risk > bound) for a, b, risk in cells], overdoses
