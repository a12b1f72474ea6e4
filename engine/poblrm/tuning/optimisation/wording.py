"""An optimisation in words and tables, for the command line, the window and reports."""

from collections.abc import Sequence

from poblrm.grid import Grid, Ordering, count_orderings, prior_probabilities, standard_orderings
from poblrm.methods import Design
from poblrm.project import Comparison, Estimate, Optimisation, Project, Validation
from poblrm.tuning.calibration.wording import Rows
from poblrm.tuning.optimisation.plan import Effort
from poblrm.tuning.optimisation.space import searched

MEASURE_NAMES = (
    "Correct selection (PCS)",
    "Patients at an overdose",
    "Selects an overdose",
    "Correct stops",
)
GAPS_NOTE = (
    "A difference is the optimised design’s figure less the other’s, in points, with half of its "
    "paired 95% interval. PCS is the geometric mean over the project’s scenarios, and the "
    "arithmetic mean over the random ones. A stop is correct where every combination is too toxic."
)


def comparison_table(validation: Validation) -> Rows:
    labels = [each.label for each in validation.results.designs]
    header = ["Scenarios", "Measure", *labels, *(f"Against {_lower(each)}" for each in labels[1:])]
    own, random = validation.own, validation.random
    rows = [
        *_rows(f"{own.scenarios:,} in the project", own),
        *_rows(f"{random.scenarios:,} random", random),
    ]
    return Rows(header, rows)


def changes_table(project: Project, start: Design, best: Design) -> Rows:
    values = searched(best)
    rows = [
        [start.tunable[key].label, f"{own:zg}", f"{values[key]:zg}"]
        for key, own in searched(start).items()
    ]
    if start.has_orderings:
        before, after = project.setup(start).orderings, project.setup(best).orderings
        rows.append(["Orderings", f"{len(before):,}", _set_name(project.grid, before, after)])
        rows.append(["Their weights", _weights(before), _weights(after)])
    return Rows(["Setting", "Start", "Optimised"], rows)


def search_text(optimisation: Optimisation, validation: Validation) -> str:
    """How the result was found and checked."""
    tried = {
        each.digest for round in optimisation.rounds for each in round if each.part != "comparator"
    }
    own, random = validation.own, validation.random
    effort = Effort(optimisation.trials, own.scenarios)
    return (
        f"The search tried {len(tried):,} designs, on {effort.generation:,} trials or more in each "
        f"scenario (seed {optimisation.seed}). Its result then met fresh patients: {own.trials:,} "
        f"trials in each scenario (seed {own.seed}), and {random.trials:,} in each of "
        f"{random.scenarios:,} random ones that the search never saw (seed {random.seed})."
    )


def _set_name(grid: Grid, before: Sequence[Ordering], after: Sequence[Ordering]) -> str:
    orders, count = {each.order for each in after}, f"{len(after):,}"
    for name, known in (("The same", before), (f"Standard {count}", standard_orderings(grid))):
        if orders == {each.order for each in known}:
            return name
    return f"All {count}" if len(after) == count_orderings(grid) else f"Covering {count}"


def _weights(orderings: Sequence[Ordering]) -> str:
    low, *_, high = sorted(2 * prior_probabilities(orderings))
    return "Equal" if low == high else f"{low:.1%} to {high:.1%}"


def _rows(where: str, comparison: Comparison) -> list[list[str]]:
    gaps = comparison.gaps[: len(comparison.means) - 1]
    return [
        [
            where * (not at),
            name,
            *(_share(each[at]) for each in comparison.means),
            *(_gap(each[at]) for each in gaps),
        ]
        for at, name in enumerate(MEASURE_NAMES)
        if comparison.means[0][at]
    ]


def _lower(label: str) -> str:
    return label.lower() if label.istitle() else label


def _share(mean: Estimate | None) -> str:
    return f"{mean.value:.1%}" if mean else ""


def _gap(gap: Estimate | None) -> str:
    return f"{100 * gap.value:+z.1f} ± {100 * gap.margin():.1f}" if gap else ""
