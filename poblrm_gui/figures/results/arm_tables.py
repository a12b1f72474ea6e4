"""Tables of one design's simulated selections, patients and DLTs, arm by arm, as text.

An *arm* is a combination or the control, and a *scenario* is a supposed true probability of a
dose-limiting toxicity (DLT) for every arm. Designs and scenarios are given by their index in the
results. The *benchmark* is an ideal design that treats nobody, so it has dashes for patients and
DLTs. A `Sheet` is a table as plain values, with `marks` to highlight and `tips` for its headings.
"""

from collections.abc import Callable, Sequence

from poblrm import measures
from poblrm.grid import CONTROL, Grid
from poblrm.project import Results, ScenarioResult
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets.headings import arm_headings
from poblrm_gui.widgets.numbers import MISSING, decimal, percent
from poblrm_gui.widgets.table import Marks, Sheet

FIRST_ARM_COLUMN = 2
"""In `selection`, `patients` and `dlts`, the arms follow the scenario and its correct outcomes."""

_NO_SELECTION = "None (stopped for toxicity)"
_LONGEST_LABEL = 55
"""If a combination's label has more characters, all are named by their doses alone, to fit."""
_HALF_A_DEFAULT_BAND = 0.05
"""If no design has a target band, `by_class` uses the target plus or minus this. It is a choice."""


def one_scenario(results: Results, design: int, scenario: int) -> Sheet:
    """Return a row for each arm, and one for stopping. Correct outcomes are marked."""
    result = results.designs[design].scenarios[scenario]
    treatment = result.treatment
    names = _arm_names(results.grid)
    rows = [
        [
            names[arm],
            "Yes" if arm in result.correct else "",
            percent(result.truth[index]),
            percent(result.selection[index]),
            decimal(treatment.patients[index] if treatment else None, 1),
            decimal(treatment.dlts[index] if treatment else None, 1),
        ]
        for index, arm in enumerate(results.arms)
    ]
    stop_is_correct = "Yes" if result.stop_is_correct else ""
    rows.append(
        [_NO_SELECTION, stop_is_correct, MISSING, percent(result.stopped), MISSING, MISSING]
    )
    tips = {
        "Correct": "Whether ending here counts towards the PCS.",
        "True toxicity": "The scenario's probability of a dose-limiting toxicity (DLT).",
        "Selected": "The share of trials that end with this selection.",
        "Patients": "The mean number treated here in one trial.",
        "DLTs": "The mean number of dose-limiting toxicities here in one trial.",
    }
    marks: Marks = {row: "good" for row, cells in enumerate(rows) if cells[1] == "Yes"}
    return Sheet(["Combination", *tips], rows, marks, tips)


def selection(results: Results, design: int) -> Sheet:
    """Return a row for each scenario: the percentages of trials that select each arm, or stop."""

    def percentages(scenario: ScenarioResult) -> list[float]:
        return [100 * share for share in (*scenario.selection, scenario.stopped)]

    tip = "Stopped for toxicity, with nothing selected."
    sheet = _by_arm(results, design, percentages, last_heading="None", last_tip=tip)
    marks = dict(sheet.marks)
    for row, scenario in enumerate(results.designs[design].scenarios):
        if scenario.stop_is_correct:
            marks[row, len(sheet.headers) - 1] = "good"
    return sheet._replace(marks=marks)


def patients(results: Results, design: int) -> Sheet:
    """Return a row for each scenario: the mean number of patients at each arm, then the total."""

    def means(scenario: ScenarioResult) -> list[float] | None:
        treatment = scenario.treatment
        return [*treatment.patients, treatment.sample_size] if treatment else None

    return _by_arm(results, design, means, last_heading="All", last_tip="The mean sample size.")


def dlts(results: Results, design: int) -> Sheet:
    """Return a row for each scenario: the mean number of DLTs at each arm, then the total."""

    def means(scenario: ScenarioResult) -> list[float] | None:
        treatment = scenario.treatment
        return [*treatment.dlts, treatment.total_dlts] if treatment else None

    tip = "The mean number of DLTs in a trial."
    return _by_arm(results, design, means, last_heading="All", last_tip=tip)


def by_class(results: Results, design: int) -> Sheet:
    """Return a row for each scenario, with the selections, patients and DLTs in three classes.

    An arm's class is whether its true toxicity is under, in or over the target band. The band
    includes its upper limit and not its lower one.
    """
    band = _band_for(results, design)
    tips = _class_tips("MTD (%)", "The share of trials that select", band)
    for measure in (measures.STOPPED, measures.NO_MTD):
        tips[f"{measure.heading}\n(%)"] = measure.explanation
    tips |= _class_tips("Patients", "The mean number given", band)
    tips |= _class_tips("DLTs", "The mean number at", band)
    rows = []
    for scenario in results.designs[design].scenarios:
        classes = scenario.by_class(band)
        shares = [*classes["selection"], scenario.stopped, scenario.no_mtd]
        row = [scenario.name, *(decimal(100 * share, 1) for share in shares)]
        for key in ("patients", "dlts"):
            means: Sequence[float | None] = classes.get(key) or (None, None, None)
            row += [decimal(mean, 1) for mean in means]
        rows.append(row)
    return Sheet(["Scenario", *tips], rows, tips=tips)


def with_doses(sheet: Sheet, grid: Grid) -> Sheet:
    """Return a table by arm with the doses under each combination's number."""
    by_number = {str(arm): heading for arm, heading in enumerate(arm_headings(grid))}
    return sheet._replace(
        headers=[by_number.get(header, header) for header in sheet.headers],
        tips={by_number.get(header, header): tip for header, tip in sheet.tips.items()},
    )


def _by_arm(
    results: Results,
    design: int,
    figures_of: Callable[[ScenarioResult], list[float] | None],
    *,
    last_heading: str,
    last_tip: str,
) -> Sheet:
    """Return a row for each scenario, with the correct arms marked.

    `figures_of` gives a figure for each arm and one for a last column, or None if there are none.
    """
    tips = {_short_name(arm): results.grid.label(arm) for arm in results.arms}
    tips[last_heading] = last_tip
    rows = []
    marks: dict[int | tuple[int, int], Colour] = {}
    for row, scenario in enumerate(results.designs[design].scenarios):
        figures: Sequence[float | None] = figures_of(scenario) or [None for _ in tips]
        correct = [_short_name(arm) for arm in scenario.correct]
        if scenario.stop_is_correct:
            correct.append("Stop")
        rows.append([scenario.name, "; ".join(correct), *(decimal(each, 1) for each in figures)])
        for arm in scenario.correct:
            marks[row, FIRST_ARM_COLUMN + results.arms.index(arm)] = "good"
    headers = ["Scenario", "Correct", *tips]
    return Sheet(headers, rows, marks, tips | {"Correct": "What counts towards the PCS."})


def _band_for(results: Results, design: int) -> tuple[float, float]:
    """Return the design's own target band, or else another design's, or one round the target."""
    for result in (results.designs[design], *results.designs):
        if result.band:
            return result.band
    target = results.trial.target
    # Rounded, so that a toxicity that was typed as exactly the limit is equal to it.
    return round(target - _HALF_A_DEFAULT_BAND, 12), round(target + _HALF_A_DEFAULT_BAND, 12)


def _class_tips(heading: str, figure: str, band: tuple[float, float]) -> dict[str, str]:
    """Return the headings of one figure's three classes, each with its tooltip."""
    lower, upper = band
    start = f"{figure} a combination whose true toxicity"
    return {
        f"{heading}\nunder": f"{start} is {lower:g} or less.",
        f"{heading}\non target": f"{start} is above {lower:g} and at most {upper:g}.",
        f"{heading}\nover": f"{start} is above {upper:g}.",
    }


def _short_name(arm: int) -> str:
    return "Control" if arm == CONTROL else str(arm)


def _arm_names(grid: Grid) -> list[str]:
    """Return the control's name, and then each combination's number and label."""
    labels = [grid.label(arm) for arm in range(1, grid.size + 1)]
    if max(map(len, labels)) > _LONGEST_LABEL:
        # Keep only the doses, which cutting a label short would lose. A heading has the arm's
        # number on its first line, and then a line for each dose.
        labels = [" + ".join(heading.split("\n")[1:]) for heading in arm_headings(grid)[1:]]
    return [grid.label(CONTROL), *(f"{arm}: {label}" for arm, label in enumerate(labels, 1))]
