"""Pictures of a prior on real doses, for the Design page and the reports.

Such a model has a curve of toxicity (the probability of a DLT) against dose for each drug alone.
Its *risks* are the probabilities that a combination's toxicity is under, in or over the *target
band*, a range round the target. *Overdose control* is the rule that closes a combination, so that
it may not be given, while it is too likely to be too toxic.
"""

import math
from typing import TYPE_CHECKING

from poblrm.grid import Grid
from poblrm.methods import DoseCurve, Proposal, Risks
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look
from poblrm_gui.widgets.numbers import percent

if TYPE_CHECKING:
    # Importing it would load pyqtgraph, which is slow.
    from poblrm_gui.widgets.plot.canvas import Canvas

# The numbers of the data series, which pick their colours.
_PRIOR = 0
_FITTED_TO = 1
# Anchors that put a text just above or just below its point.
_ABOVE = (0.5, 1.1)
_BELOW = (0.5, -0.1)


def draw_dose_curve(curve: DoseCurve, target: float | None, canvas: "Canvas") -> None:
    """Draw one drug's median toxicity by dose, its 95% band, any target and past trials' data."""
    title = f"{curve.drug} ({curve.unit})" if curve.unit else f"Dose of {curve.drug}"
    canvas.x_axis(title, (0, curve.doses[-1]))
    canvas.y_axis("Probability of a DLT", (0, 1), ".0%")
    canvas.band(curve.doses, curve.lower, curve.upper, _PRIOR, "95% band")
    canvas.line(curve.doses, curve.median, _PRIOR, "Median")
    if target:
        canvas.rule(target, name="Target")
    if curve.observed:
        _draw_past_trials(curve, canvas)


def _draw_past_trials(curve: DoseCurve, canvas: "Canvas") -> None:
    """Draw the DLT rate that was observed at each dose, labelled with its counts, as in "1/6"."""
    doses = [observed.dose for observed in curve.observed]
    rates = [observed.dlts / observed.patients for observed in curve.observed]
    canvas.points(doses, rates, "text", "Past trials", size=7)
    # Counts that would run into each other are left out. One takes about a sixteenth of the axis.
    least_gap = curve.doses[-1] / 16
    last_labelled_dose = -math.inf
    for observed, rate in zip(curve.observed, rates, strict=True):
        if observed.dose - last_labelled_dose > least_gap:
            last_labelled_dose = observed.dose
            counts = f"{observed.dlts}/{observed.patients}"
            # Near the top of the plot there is no room above the point.
            canvas.text(observed.dose, rate, counts, anchor=_ABOVE if rate < 0.9 else _BELOW)


def draw_fit(proposal: Proposal, canvas: "Canvas") -> None:
    """Draw a proposed prior's curve, with dashed lines for the curve that it approximates."""
    draw_dose_curve(proposal.curve, None, canvas)
    fitted_to = proposal.fitted_to
    for values in (fitted_to.lower, fitted_to.median, fitted_to.upper):
        canvas.line(fitted_to.doses, values, _FITTED_TO, "What it was fitted to", dashed=True)


def risk_picture(grid: Grid, risks: Risks) -> GridPicture:
    """Return the grid with each combination's risks, hatched where overdose control closes it."""
    looks = {}
    for combination, (under, target, over, closed) in enumerate(risks.cells, 1):
        lines = [f"{over:.0%} over", f"{target:.0%} target", f"{under:.0%} under"]
        tip = f"Under {percent(under, 0)}, on target {percent(target, 0)}, over {percent(over, 0)}."
        if closed:
            tip += " Overdose control closes it."
        looks[combination] = Look(lines, value=over, hatched=closed, tip=tip)
    return GridPicture(grid, looks, scale=HeatScale("P(over)", colour="danger", style=".0%"))
