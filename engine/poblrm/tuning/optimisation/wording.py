"""An optimisation's method and figures in words and tables, for the command, window and reports.

The *start* is the user's design. A validation compares the optimised design with it, and with BOIN
where that can run the trial. The sentences of advice are in `verdict`.

A *measure* is a mean over scenarios, such as the probability of correct selection (PCS). A *gap* is
the optimised design's measure less another design's, in percentage points.
"""

from collections.abc import Sequence

from poblrm.grid import Grid, Ordering, count_orderings, prior_probabilities, standard_orderings
from poblrm.methods import Design
from poblrm.project import Comparison, Estimate, Optimisation, Project, Validation
from poblrm.tuning.optimisation.judgement import Measure
from poblrm.tuning.optimisation.plan import Effort
from poblrm.tuning.parameters import effective_values, free_values
from poblrm.tuning.wording import TextTable
from poblrm.values import listed

_MEASURE_NAMES = {
    Measure.PCS: "Correct selection (PCS)",
    Measure.GEOMETRIC_PCS: "Geometric mean PCS",
    Measure.TREATED_AT_OVERDOSE: "Patients at an overdose",
    Measure.SELECTS_OVERDOSE: "Selects an overdose",
    Measure.CORRECT_STOPS: "Correct stops",
}
GAPS_NOTE = (
    "A difference is the optimised design’s figure less the other’s, in points, with half of its "
    "paired 95% interval. PCS is the geometric mean over the project’s scenarios, and the "
    "arithmetic mean over the random ones. A stop is correct where every combination is too toxic."
)
"""The footnote of `comparison_table`."""


def comparison_table(validation: Validation) -> TextTable:
    """Return each design's measures, and the optimised design's gaps to the others.

    The rows for the project's scenarios come first, and then those for the random ones.
    """
    labels = [design.label for design in validation.results.designs]
    against = [f"Against {_in_mid_sentence(label)}" for label in labels[1:]]
    own, random = validation.own, validation.random
    rows = _measure_rows(f"{own.scenarios:,} in the project", own)
    rows += _measure_rows(f"{random.scenarios:,} random", random)
    return TextTable(["Scenarios", "Measure", *labels, *against], rows)


def changes_table(project: Project, start: Design, best: Design) -> TextTable:
    """Return a row for each setting that the search may change, before and after."""
    new_values = effective_values(best)
    rows = [
        [start.tunable[key].label, f"{old_value:zg}", f"{new_values[key]:zg}"]
        for key, old_value in effective_values(start).items()
    ]
    if start.has_orderings:
        before, after = project.setup(start).orderings, project.setup(best).orderings
        rows.append(["Orderings", f"{len(before):,}", _set_name(project.grid, before, after)])
        rows.append(["Their weights", _weights_text(before), _weights_text(after)])
    return TextTable(["Setting", "Start", "Optimised"], rows)


def search_text(optimisation: Optimisation, validation: Validation) -> str:
    """Return a few sentences on how the result was found and checked."""
    distinct_designs = {
        tried.digest
        for one_round in optimisation.rounds
        for tried in one_round
        if tried.part != "comparator"
    }
    own, random = validation.own, validation.random
    fewest_trials = Effort(optimisation.trials, own.scenarios).generation
    text = (
        f"The search tried {len(distinct_designs):,} designs, on {fewest_trials:,} trials or more "
        f"in each scenario (seed {optimisation.seed}). Its result then met fresh patients: "
        f"{own.trials:,} trials in each scenario (seed {own.seed}), and {random.trials:,} in each "
        f"of {random.scenarios:,} random ones that the search never saw (seed {random.seed})."
    )
    start = optimisation.start
    free = free_values(start, optimisation.hold_toxicities)
    held = [start.tunable[key].label for key in effective_values(start) if key not in free]
    if held:
        text += f" The prior toxicities were held fixed: {listed(held, most=len(held))}."
    return text


def _measure_rows(scenarios: str, comparison: Comparison) -> list[list[str]]:
    """Return a row for each measure that the comparison has. The first names the scenarios."""
    optimised = comparison.figures("optimised")
    means = [comparison.figures(role) for role in comparison.roles]
    gaps = [comparison.figure_gaps("optimised", other) for other in comparison.roles[1:]]
    rows = []
    for index, name in _MEASURE_NAMES.items():
        if optimised[index] is not None:
            mean_cells = [_share_text(measures[index]) for measures in means]
            gap_cells = [_gap_text(measures[index]) for measures in gaps]
            rows.append([scenarios if index == 0 else "", name, *mean_cells, *gap_cells])
    return rows


def _set_name(grid: Grid, before: Sequence[Ordering], after: Sequence[Ordering]) -> str:
    """Return the name of the optimised design's set of orderings, such as "Covering 6"."""
    if _orders(after) == _orders(before):
        return "The same"
    if _orders(after) == _orders(standard_orderings(grid)):
        return f"Standard {len(after):,}"
    if len(after) == count_orderings(grid):
        return f"All {len(after):,}"
    return f"Covering {len(after):,}"


def _orders(orderings: Sequence[Ordering]) -> set[tuple[int, ...]]:
    return {ordering.order for ordering in orderings}


def _weights_text(orderings: Sequence[Ordering]) -> str:
    """Return the range of the orderings' prior probabilities."""
    probabilities = prior_probabilities(orderings)
    low, high = min(probabilities), max(probabilities)
    return "Equal" if low == high else f"{low:.1%} to {high:.1%}"


def _in_mid_sentence(label: str) -> str:
    """Return "start" for "Start", but leave an acronym such as "BOIN" as it is."""
    return label.lower() if label.istitle() else label


def _share_text(mean: Estimate | None) -> str:
    """Return a mean as a percentage, or "" if the design has no such measure."""
    return f"{mean.value:.1%}" if mean else ""


def _gap_text(gap: Estimate | None) -> str:
    """Return such as "+1.6 ± 0.3", in points, with half of the 95% interval."""
    return f"{100 * gap.value:+z.1f} ± {100 * gap.margin():.1f}" if gap else ""
