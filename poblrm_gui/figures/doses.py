"""The pictures of a prior on real doses."""

from typing import TYPE_CHECKING

from poblrm.grid import Grid
from poblrm.methods import DoseCurve, Proposal, Risks
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look
from poblrm_gui.widgets.numbers import percent

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.canvas import Canvas


def draw_dose_curve(curve: DoseCurve, target: float | None, canvas: "Canvas") -> None:
    title = f"{curve.drug} ({curve.unit})" if curve.unit else f"Dose of {curve.drug}"
    canvas.x_axis(title, (0, curve.doses[-1]))
    canvas.y_axis("Probability of a DLT", (0, 1), ".0%")
    canvas.band(curve.doses, curve.lower, curve.upper, 0, "95% band")
    canvas.line(curve.doses, curve.median, 0, "Median")
    if target:
        canvas.rule(target, name="Target")
    if curve.observed:
        rates = [dlts / patients for _, patients, dlts in curve.observed]
        canvas.points([each.dose for each in curve.observed], rates, "text", "Past trials", size=7)
    labelled = -curve.doses[-1]
    for dose, patients, dlts in curve.observed:
        # Counts that would run into each other are left to the table.
        if dose - labelled > curve.doses[-1] / 16:
            rate, labelled = dlts / patients, dose
            canvas.text(dose, rate, f"{dlts}/{patients}", anchor=(0.5, 1.1 if rate < 0.9 else -0.1))


def draw_fit(proposal: Proposal, canvas: "Canvas") -> None:
    draw_dose_curve(proposal.curve, None, canvas)
    aim = proposal.fitted_to
    for values in (aim.lower, aim.median, aim.upper):
        canvas.line(aim.doses, values, 1, "What it was fitted to", dashed=True)


def risk_picture(grid: Grid, risks: Risks) -> GridPicture:
    looks = {}
    for combination, (under, target, over, closed) in enumerate(risks.cells, 1):
        lines = [f"{over:.0%} over", f"{target:.0%} target", f"{under:.0%} under"]
        tip = f"Under {percent(under, 0)}, on target {percent(target, 0)}, over {percent(over, 0)}."
        tip += " Overdose control closes it." * closed
        looks[combination] = Look(lines, over, hatched=closed, tip=tip)
    return GridPicture(grid, looks, scale=HeatScale("P(over)", colour="danger", style=".0%"))
