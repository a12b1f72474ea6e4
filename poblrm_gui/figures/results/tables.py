"""Tables of a simulation's measures, as text, for the Simulate page and the design report.

The measures come from the engine's table of operating characteristics. Those that have a mean over
the scenarios are in `summary` and `by_size`, and the rest in `stopping`. Designs and scenarios are
given by their index in the results. The tables with figures for each arm are in `arm_tables.py`.

A *scenario* is a supposed true toxicity for each combination. The *PCS* is the share of trials that
end correctly, and the *MTD* is the maximum tolerated dose. The *benchmark* is an ideal design that
treats nobody, so its results have no `treatment`. A `Sheet` is a table as plain values, and its
`tips` are its headings' tooltips.
"""

from collections.abc import Mapping

from poblrm import measures
from poblrm.measures import Mean, Measure
from poblrm.project import DesignResult, Estimate, Results, SizeCurves
from poblrm.trial import Stop
from poblrm_gui.figures.results.series import Series, pcs_differences
from poblrm_gui.widgets.numbers import MISSING, decimal, percent
from poblrm_gui.widgets.table import Sheet

INTERVAL = "± is half the 95% interval for simulation error."

_STOPS_OF_DECLARING = (Stop.MTD_DECLARED, Stop.NO_MTD)
"""Only a design that declares an MTD can end in these ways."""


def summary(results: Results) -> Sheet:
    """Return a row for each design, with its means over the scenarios."""
    means = measures.means_for(results.designs)
    tips = {_mean_heading(mean): mean.explanation for mean in means}
    rows = [
        [label, *(cell(mean.measure, mean.of(design, results.trials)) for mean in means)]
        for label, design in zip(results.labels, results.designs, strict=True)
    ]
    return Sheet(["Mean over scenarios", *tips], rows, tips=_with_interval(tips))


def mean_differences(results: Results, reference: int) -> Sheet:
    """Return a row for each other design, with its mean PCS less that of the reference."""
    labels = results.labels
    series = pcs_differences(results, reference)
    rows = []
    for index in series.by_design:
        gap = results.mean_difference(index, reference)
        lower = _signed_points(gap.value - gap.margin())
        upper = _signed_points(gap.value + gap.margin())
        rows.append(
            [labels[index], labels[reference], _signed_points(gap.value), f"{lower} to {upper}"]
        )
    tips = {
        "Mean difference (points)": f"{series.explanation} The arithmetic mean over scenarios.",
        "95% interval": "For simulation error only. It narrows with more trials.",
    }
    return Sheet(["Design", "Reference", *tips], rows, tips=tips)


def by_scenario(results: Results, series: Series) -> Sheet:
    """Return one quantity, with a row for each scenario and a column for each design."""
    labels = results.labels
    unit = "points" if series.is_difference else series.unit
    headers = [f"{labels[index]} ({unit})" for index in series.by_design]
    rows = [
        [name, *(cell(series, figures[row]) for figures in series.by_design.values())]
        for row, name in enumerate(results.scenario_names)
    ]
    tips = {header: f"{header}\n{series.explanation}" for header in headers}
    return Sheet(["Scenario", *headers], rows, tips=_with_interval(tips))


def by_size(sizes: SizeCurves) -> Sheet:
    """Return a row for each number of cohorts and design, with the means that the curves store."""
    means = [
        mean
        for mean in measures.every_mean()
        if any(curve.estimates(mean.key) for curve in sizes.curves)
    ]
    rows = []
    for index, cohorts in enumerate(sizes.cohorts):
        for curve in sizes.curves:
            figures = [cell(mean.measure, curve.points[index].estimate(mean.key)) for mean in means]
            rows.append(
                [curve.design, f"{cohorts:,}", f"{cohorts * sizes.cohort_size:,}", *figures]
            )
    return Sheet(["Design", "Cohorts", "Planned\npatients", *map(_mean_heading, means)], rows)


def stopping(results: Results, design: int) -> Sheet:
    """Return a row for each scenario: the size of a design's trials, and why they ended.

    The benchmark has no rows.
    """
    result = results.designs[design]
    # The reasons for ending already give the trials that stop for toxicity or have no MTD.
    shown = [
        measure
        for measure in measures.measures_for([result])
        if not measure.averages and measure not in (measures.STOPPED, measures.NO_MTD)
    ]
    reasons = _reasons_to_show(result)
    tips = {column_heading(measure.title, measure): measure.explanation for measure in shown}
    tips |= {_reason_heading(stop): _reason_tip(stop) for stop in reasons}
    columns = [cells_by_scenario(measure, result, results.trials) for measure in shown]
    rows = []
    for row, scenario in enumerate(result.scenarios):
        if scenario.treatment:
            shares = [percent(scenario.treatment.stops.get(stop, 0.0)) for stop in reasons]
            rows.append([scenario.name, *(column[row] for column in columns), *shares])
    return Sheet(["Scenario", *tips], rows, tips=tips)


def cells_by_scenario(measure: Measure, design: DesignResult, trials: int) -> list[str]:
    """Return a design's figure in each scenario as text, with dashes if it lacks the measure."""
    figures = measure.by_scenario(design, trials)
    if figures is None:
        return [MISSING for _ in design.scenarios]
    return [cell(measure, figure) for figure in figures]


def cell(quantity: Measure | Series, figure: Estimate | None) -> str:
    """Return a figure as text, such as "43.2 ± 1.0", or a dash for None.

    A share is given as a percentage. After the ± is half the 95% interval for simulation error.
    """
    if figure is None:
        return MISSING
    scale = 100 if quantity.is_share else 1
    if isinstance(quantity, Series) and quantity.is_difference:
        value = f"{scale * figure.value:+z.1f}"
    else:
        value = decimal(scale * figure.value, 1)
    return f"{value} ± {scale * figure.margin():.1f}" if quantity.has_error else value


def column_heading(name: str, measure: Measure) -> str:
    """Return a heading on two lines, with its last word and any "(%)" on the second."""
    first_words, _, last_word = name.rpartition(" ")
    heading = f"{first_words}\n{last_word}" if first_words else last_word
    return f"{heading} (%)" if measure.is_share else heading


def _mean_heading(mean: Mean) -> str:
    return column_heading(mean.heading, mean.measure)


def _signed_points(difference: float) -> str:
    """Return a difference of shares in percentage points, such as "+1.25"."""
    return f"{100 * difference:+z.2f}"


def _with_interval(tips: Mapping[str, str]) -> dict[str, str]:
    return {header: f"{tip} {INTERVAL}" for header, tip in tips.items()}


def _reasons_to_show(design: DesignResult) -> list[Stop]:
    """Return the reasons for a trial to end. Those about an MTD are left out unless one came up."""
    for treatment in design.treatments():
        if any(treatment.stops.get(stop) for stop in _STOPS_OF_DECLARING):
            return list(Stop)
    return [stop for stop in Stop if stop not in _STOPS_OF_DECLARING]


def _reason_heading(stop: Stop) -> str:
    """Return the reason's label, with a line break after its second word."""
    words = stop.label.split()
    return " ".join(words[:2]) + "\n" + " ".join(words[2:])


def _reason_tip(stop: Stop) -> str:
    selects_nothing = stop.for_toxicity or stop == Stop.NO_MTD
    outcome = "They select nothing." if selects_nothing else "They make a selection."
    return f"The share of trials that end for this reason. {outcome}"
