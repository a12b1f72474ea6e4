"""Tables of results, as text."""

from collections.abc import Callable, Mapping

from poblrm.grid import CONTROL, Grid
from poblrm.project import Estimate, Results, ScenarioResult, SizeCurves
from poblrm.tables import design_labels
from poblrm.trial import Stop
from poblrm_gui.figures.results import measures
from poblrm_gui.figures.results.measures import Measure
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets.headings import arm_headings
from poblrm_gui.widgets.numbers import MISSING, decimal, percent
from poblrm_gui.widgets.table import Marks, Sheet

NO_SELECTION = "None (stopped for toxicity)"
_LONGEST_LABEL = 55
INTERVAL = "± is half the 95% interval for simulation error."


def summary(results: Results) -> Sheet:
    """A row for each design, with its means over the scenarios."""
    _, selects, treated, patients, raised = every = [each(results) for each in measures.EVERY]
    tips = {
        "Geometric\nPCS (%)": "The geometric mean over scenarios of the share of trials that end "
        "correctly. One poor scenario pulls it down hard. Calibration maximises it.",
        "Arithmetic\nPCS (%)": "The plain mean over scenarios of the share that end correctly.",
        "Selects\noverdose (%)": selects.tip,
        "Treated at\noverdose (%)": treated.tip,
        "Number at\noverdose": patients.tip,
        "Raised after\ntoxicity (%)": raised.tip,
    }
    rows = [
        [
            label,
            points(results.designs[index].pcs_geometric),
            *(cell(measure, measure.mean(index)) for measure in every),
        ]
        for index, label in enumerate(design_labels(results))
    ]
    return Sheet(["Mean over scenarios", *tips], rows, {}, _with_interval(tips))


def mean_differences(results: Results, reference: int) -> Sheet:
    labels, measure = design_labels(results), measures.difference(results, reference)
    rows = []
    for index in measure.series:
        gap = results.mean_difference(index, reference)
        low, high = gap.value - gap.margin(), gap.value + gap.margin()
        shown = [f"{100 * each:+z.2f}" for each in (gap.value, low, high)]
        rows.append([labels[index], labels[reference], shown[0], " to ".join(shown[1:])])
    tips = {
        "Mean difference (points)": f"{measure.tip} The arithmetic mean over scenarios.",
        "95% interval": "For simulation error only. It narrows with more trials.",
    }
    return Sheet(["Design", "Reference", *tips], rows, {}, tips)


def by_scenario(results: Results, measure: Measure) -> Sheet:
    """A row for each scenario and a column for each design."""
    labels = design_labels(results)
    unit = "patients" if measure.patients else "points" if measure.signed else "%"
    headers = [f"{labels[index]} ({unit})" for index in measure.series]
    rows = [
        [each.name, *(cell(measure, series[row]) for series in measure.series.values())]
        for row, each in enumerate(results.designs[0].scenarios)
    ]
    tips = {header: f"{header}\n{measure.tip}" for header in headers}
    return Sheet(["Scenario", *headers], rows, {}, _with_interval(tips))


def by_size(sizes: SizeCurves) -> Sheet:
    """A row for each number of cohorts and design, with its means over the scenarios."""
    rows = [
        [
            curve.design,
            *(f"{count:,}" for count in (cohorts, cohorts * sizes.cohort_size)),
            points(Estimate(*point.pcs_geometric)),
            points(Estimate(*point.pcs_arithmetic)),
            points(Estimate(*point.selects_overdose)),
            points(Estimate(*point.treated_at_overdose)),
            decimal(point.patients_at_overdose, 1),
        ]
        for at, cohorts in enumerate(sizes.cohorts)
        for curve, point in ((each, each.points[at]) for each in sizes.curves)
    ]
    headers = [
        "Design",
        "Cohorts",
        "Planned\npatients",
        "Geometric\nPCS (%)",
        "Arithmetic\nPCS (%)",
    ]
    headers += ["Selects\noverdose (%)", "Treated at\noverdose (%)", "Number at\noverdose"]
    return Sheet(headers, rows, {}, {})


def one_scenario(results: Results, design: int, scenario: int) -> Sheet:
    """A row for each arm, and one for selecting nothing."""
    result = results.designs[design].scenarios[scenario]
    given, names = result.treatment, _arm_names(results.grid)
    rows = [
        [
            names[arm],
            "Yes" * (arm in result.correct),
            *(percent(result.truth[at]), percent(result.selection[at])),
            decimal(given.patients[at] if given else None, 1),
            decimal(given.dlts[at] if given else None, 1),
        ]
        for at, arm in enumerate(results.arms)
    ]
    stop = [NO_SELECTION, "Yes" * result.stop_is_correct, MISSING, percent(result.stopped)]
    rows.append([*stop, MISSING, MISSING])
    tips = {
        "Correct": "Whether ending here counts towards the PCS.",
        "True toxicity": "The scenario's probability of a dose-limiting toxicity (DLT).",
        "Selected": "The share of trials that end with this selection.",
        "Patients": "The mean number treated here in one trial.",
        "DLTs": "The mean number of dose-limiting toxicities here in one trial.",
    }
    marks: Marks = {row: "good" for row, cells in enumerate(rows) if cells[1]}
    return Sheet(["Combination", *tips], rows, marks, tips)


def selection(results: Results, design: int) -> Sheet:
    """Like `patients` and `dlts`: a row for each scenario and a column for each arm."""
    sheet = _by_arm(
        results,
        design,
        ("None", "Stopped for toxicity, with nothing selected."),
        lambda each: [100 * share for share in (*each.selection, each.stopped)],
    )
    scenarios, last = results.designs[design].scenarios, len(sheet.headers) - 1
    stops: Marks = {(row, last): "good" for row, s in enumerate(scenarios) if s.stop_is_correct}
    return sheet._replace(marks={**sheet.marks, **stops})


def patients(results: Results, design: int) -> Sheet:
    def means(each: ScenarioResult) -> list[float]:
        return [*each.treatment.patients, each.treatment.sample_size] if each.treatment else []

    return _by_arm(results, design, ("All", "The mean sample size."), means)


def dlts(results: Results, design: int) -> Sheet:
    def means(each: ScenarioResult) -> list[float]:
        return [*each.treatment.dlts, sum(each.treatment.dlts)] if each.treatment else []

    return _by_arm(results, design, ("All", "The mean number of DLTs in a trial."), means)


def by_class(results: Results, design: int) -> Sheet:
    """A design with no band of its own is classed by another's, or else round the target."""
    own, target = results.designs[design], results.trial.target
    bands = (each.band for each in (own, *results.designs))
    lower, upper = next(filter(None, bands), (round(target - 0.05, 12), round(target + 0.05, 12)))
    classes = {
        "under": f"is {lower:g} or less",
        "on target": f"is above {lower:g} and at most {upper:g}",
        "over": f"is above {upper:g}",
    }
    tips = {
        f"{what}\n{name}": f"{words} a combination whose true toxicity {where}."
        for what, words in (
            ("MTD (%)", "The share of trials that select"),
            ("Patients", "The mean number given"),
            ("DLTs", "The mean number at"),
        )
        for name, where in classes.items()
    }
    ends = {
        "Stopped\n(%)": "For toxicity, with nothing selected.",
        "No MTD\n(%)": "The planned size was reached, and no MTD could be declared.",
    }
    rows = []
    for each in own.scenarios:
        found = each.by_class((lower, upper))
        shares = [100 * share for share in (*found["selection"], each.stopped, each.no_mtd)]
        counts = [count for key in ("patients", "dlts") for count in found.get(key, [None] * 3)]
        rows.append([each.name, *(decimal(value, 1) for value in (*shares, *counts))])
    return Sheet(["Scenario", *[*tips][:3], *ends, *[*tips][3:]], rows, {}, tips | ends)


def with_doses(sheet: Sheet, grid: Grid) -> Sheet:
    """A table by arm, with the doses under each combination's number."""
    full = {str(arm): heading for arm, heading in enumerate(arm_headings(grid))}
    return sheet._replace(
        headers=[full.get(header, header) for header in sheet.headers],
        tips={full.get(header, header): tip for header, tip in sheet.tips.items()},
    )


def stopping(results: Results, design: int) -> Sheet:
    """By scenario: the mean sample size, and how often each reason ended the trial."""
    seen = (each.treatment.stops for each in results.designs[design].scenarios if each.treatment)
    rare = {Stop.MTD_DECLARED, Stop.NO_MTD}
    shown = Stop if any(stops.get(each) for stops in seen for each in rare) else set(Stop) - rare
    reasons = {stop: _two_lines(stop.label) for stop in Stop if stop in shown}
    rows = [
        [
            *(each.name, decimal(given.sample_size, 1), decimal(sum(given.dlts), 1)),
            *(percent(given.stops.get(stop, 0.0)) for stop in reasons),
        ]
        for each in results.designs[design].scenarios
        if (given := each.treatment)
    ]
    tips = {
        "Mean\npatients": "The mean sample size of a trial, any control arm included.",
        "Mean\nDLTs": "The mean number of dose-limiting toxicities in a trial.",
    }
    for stop, header in reasons.items():
        nothing = stop.for_toxicity or stop == Stop.NO_MTD
        outcome = "They select nothing." if nothing else "They make a selection."
        tips[header] = f"The share of trials that end for this reason. {outcome}"
    return Sheet(["Scenario", *tips], rows, {}, tips)


def _by_arm(
    results: Results,
    design: int,
    last: tuple[str, str],
    figures: Callable[[ScenarioResult], list[float]],
) -> Sheet:
    tips = {str(arm or "Control"): results.grid.label(arm) for arm in results.arms} | dict([last])
    rows: list[list[str]] = []
    marks: dict[int | tuple[int, int], Colour] = {}
    for row, each in enumerate(results.designs[design].scenarios):
        cells = [decimal(value, 1) for value in figures(each)] or [MISSING] * len(tips)
        correct = [str(arm or "Control") for arm in each.correct] + ["Stop"] * each.stop_is_correct
        rows.append([each.name, "; ".join(correct), *cells])
        marks |= {(row, 2 + results.arms.index(arm)): "good" for arm in each.correct}
    headers = ["Scenario", "Correct", *tips]
    return Sheet(headers, rows, marks, tips | {"Correct": "What counts towards the PCS."})


def _arm_names(grid: Grid) -> list[str]:
    """By arm. Long labels keep only their doses, which cutting them short would lose."""
    labels = [grid.label(arm) for arm in range(1, grid.size + 1)]
    if max(map(len, labels)) > _LONGEST_LABEL:
        labels = [" + ".join(each.split("\n")[1:]) for each in arm_headings(grid)[1:]]
    return [grid.label(CONTROL), *(f"{arm}: {label}" for arm, label in enumerate(labels, 1))]


def cell(measure: Measure, figure: Estimate | None) -> str:
    if figure and measure.patients:
        return decimal(figure.value, 1)
    return points(figure, measure.signed)


def points(figure: Estimate | None, signed: bool = False) -> str:
    if figure is None:
        return MISSING
    return f"{100 * figure.value:{'+' * signed}z.1f} ± {100 * figure.margin():.1f}"


def _with_interval(tips: Mapping[str, str]) -> dict[str, str]:
    return {header: f"{tip} {INTERVAL}" for header, tip in tips.items()}


def _two_lines(text: str) -> str:
    words = text.split()
    return " ".join(words[:2]) + "\n" + " ".join(words[2:])
