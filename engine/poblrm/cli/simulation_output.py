"""A simulation's results as the commands print them: as JSON, and as tables of text.

The measures come from the table in `poblrm.measures`, so a new one appears here by itself,
after the others. The constants below only keep the released output exactly as it was.

A *measure* is one figure for each design and scenario, such as the PCS: the share of trials that
end correctly. An *arm* is a combination, or 0 for the control. A design's *band* is its own range
of toxicities that count as on target, if it has one.
"""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from poblrm import measures
from poblrm.cli.output import percent, print_table, say
from poblrm.measures import Measure
from poblrm.project import DesignResult, Results, ScenarioResult

Entry = TypeVar("Entry")

# The order of a scenario's keys in the JSON. Any other key follows these.
_JSON_ORDER = (
    "name",
    "selection",
    "stopped",
    "pcs",
    "pcs_se",
    "correct",
    "selects_overdose",
    "patients",
    "dlts",
    "sample_size",
    "treated_at_overdose",
    "stops",
    "patients_at_overdose",
    "raised_after_toxicity",
    "no_mtd",
    "by_class",
)
_NOT_IN_JSON = (
    "selects_overdose_se",
    "treated_at_overdose_se",
    "raised_after_toxicity_se",
    "total_dlts",
)
# The order of the printed table's first columns.
_PRINTED_ORDER = (
    "pcs",
    "pcs_se",
    "stopped",
    "selects_overdose",
    "treated_at_overdose",
    "raised_after_toxicity",
)
_SHORTER_HEADINGS = {"patients_at_overdose": "At overdose"}
"""The headings, by a measure's key, that the printed table has in place of the usual ones."""


def results_json(results: Results, index: int = 0) -> dict[str, object]:
    """Return the results of `results.designs[index]`, as `simulate --json` prints them."""
    design = results.designs[index]
    output: dict[str, object] = {
        "design": design.design,
        "trials": results.trials,
        "seed": results.seed,
        "version": results.version,
        "scenarios": _scenarios_json(design, results.trials),
    }
    for mean in measures.PCS.means:
        output.update(mean.figures(design, results.trials))
    output["seconds"] = results.seconds
    return output


def print_results(results: Results, index: int = 0) -> None:
    """Print the results of `results.designs[index]` as tables."""
    design = results.designs[index]
    say(f"{design.label}: {results.trials:,} trials per scenario, seed {results.seed}")
    say()
    _print_measures(design, results.trials)
    say()
    _print_selection(design, results.arms)
    if design.band:
        say()
        _print_classes(design, design.band)
    say()
    say("Figures are percentages, except the mean numbers of patients and DLTs.")
    for name, mean in (("Geometric", design.pcs_geometric), ("Arithmetic", design.pcs_arithmetic)):
        say(f"{name} mean PCS: {percent(mean.value)} (SE {100 * mean.se:.2f})")


def figure_text(measure: Measure, value: float) -> str:
    """Return a value of a measure to one decimal place. A share is given as a percentage."""
    return percent(value) if measure.is_share else f"{value:.1f}"


def _scenarios_json(design: DesignResult, trials: int) -> list[dict[str, object]]:
    """Return for each scenario its measures, and its figures by arm."""
    columns = measures.scenario_columns(design, trials)
    scenarios = []
    for row, scenario in enumerate(design.scenarios):
        figures: dict[str, object] = {
            key: values[row] for key, values in columns.items() if key not in _NOT_IN_JSON
        }
        figures["name"] = scenario.name
        figures["selection"] = scenario.selection
        figures["correct"] = scenario.correct
        if scenario.treatment:
            figures["patients"] = scenario.treatment.patients
            figures["dlts"] = scenario.treatment.dlts
            figures["stops"] = scenario.treatment.stops
        if design.band:
            figures["by_class"] = {"band": design.band, **scenario.by_class(design.band)}
        scenarios.append(_reordered(figures, first=_JSON_ORDER))
    return scenarios


def _print_measures(design: DesignResult, trials: int) -> None:
    """Print a row for each scenario, with a column for each measure that the design has."""
    # By key: the column's heading, and then its cells.
    columns = {"pcs_se": ["SE", *(percent(scenario.pcs_se) for scenario in design.scenarios)]}
    for measure in measures.measures_for([design]):
        estimates = measure.by_scenario(design, trials)
        # For a design with a band, `_print_classes` shows the share of trials that select nothing
        # at their planned size ("No MTD"), so it is not repeated here.
        is_in_table_of_classes = measure is measures.NO_MTD and design.band is not None
        if estimates and not is_in_table_of_classes:
            heading = _SHORTER_HEADINGS.get(measure.key, measure.heading)
            cells = [figure_text(measure, estimate.value) for estimate in estimates]
            columns[measure.key] = [heading, *cells]
    names = ["Scenario", *(scenario.name for scenario in design.scenarios)]
    header, *rows = zip(names, *_reordered(columns, first=_PRINTED_ORDER).values(), strict=True)
    print_table(header, rows)


def _print_selection(design: DesignResult, arms: range) -> None:
    """Print a row for each scenario, with the share that select each arm, or stop for toxicity."""
    say("Selection by combination. A star marks what is correct.")
    # Each heading ends in a space, which stands over the star.
    header = ["Scenario", *(f"{arm or 'Control'} " for arm in arms), "None "]
    print_table(header, (_selection_row(scenario, arms) for scenario in design.scenarios))


def _selection_row(scenario: ScenarioResult, arms: range) -> list[str]:
    """Return a scenario's row. Its last cell is the share that stopped for toxicity."""
    row = [scenario.name]
    for arm, share in zip(arms, scenario.selection, strict=True):
        row.append(_starred(share, is_correct=arm in scenario.correct))
    row.append(_starred(scenario.stopped, is_correct=scenario.stop_is_correct))
    return row


def _starred(share: float, *, is_correct: bool) -> str:
    return percent(share) + ("*" if is_correct else " ")


def _print_classes(design: DesignResult, band: tuple[float, float]) -> None:
    """Print the selections, patients and DLTs under, in and over the design's target band."""
    lower, upper = band
    say(f"By true toxicity, under / on target / over. The band is {lower:g} to {upper:g}.")
    rows = []
    for scenario in design.scenarios:
        classes = scenario.by_class(band)
        selected = " / ".join(percent(share) for share in classes["selection"])
        patients = " / ".join(f"{mean:.1f}" for mean in classes["patients"])
        dlts = " / ".join(f"{mean:.1f}" for mean in classes["dlts"])
        rows.append([scenario.name, selected, patients, dlts, percent(scenario.no_mtd)])
    print_table(["Scenario", "Selected", "Patients", "DLTs", measures.NO_MTD.heading], rows)


def _reordered(entries: Mapping[str, Entry], first: Sequence[str]) -> dict[str, Entry]:
    """Return the entries with any of the keys in `first` at the front, in that order."""
    keys = [key for key in first if key in entries] + [key for key in entries if key not in first]
    return {key: entries[key] for key in keys}
