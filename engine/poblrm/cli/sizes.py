"""The command `poblrm sizes`, which simulates a design with several numbers of cohorts.

The comparator (BOIN) is run beside it, if it can run the trial. The printed table has the means
over the scenarios, and the JSON has all that `poblrm simulate` would give at each size.

A *scenario* is a supposed true toxicity for every combination. A *run* is the results at one size.
"""

from argparse import Namespace

from poblrm import limits, measures
from poblrm.cli.cluster import computing
from poblrm.cli.options import Commands, add_command, add_design, add_simulation, whole
from poblrm.cli.output import percent, print_json, print_table, say
from poblrm.cli.simulation_output import figure_text, results_json
from poblrm.measures import Mean
from poblrm.progress import with_bar
from poblrm.project import DesignResult, Results, design_on_offer, with_comparator
from poblrm.simulation import simulate_sizes, usual_sizes
from poblrm.storage import load_project

_NOT_PRINTED = ("raised_after_toxicity",)
"""The keys of the means that the printed table leaves out."""
_PRINTED_WITH_ERROR = "pcs_arithmetic"
"""The key of the one mean that is printed with its standard error."""


def add(commands: Commands) -> None:
    """Add the command and its options."""
    parser = add_command(commands, "sizes", "simulate a design with more and fewer cohorts", run)
    parser.add_argument(
        "--cohorts",
        metavar="N,N,...",
        type=_parse_cohorts,
        help="the numbers of cohorts (default: from half the planned number to twice it)",
    )
    add_design(parser)
    add_simulation(parser, checkpoint=False)


def run(options: Namespace) -> None:
    """Simulate each size, and print the results."""
    project = load_project(options.project)
    # `--design` may name one of the project's designs, or the comparator itself.
    designs = with_comparator(project, design_on_offer(project, options.design))
    cohorts = options.cohorts or usual_sizes(project.trial)
    with computing(options) as (workers, executor):
        work = simulate_sizes(
            project, designs, cohorts, options.trials, options.seed, workers, executor
        )
        runs = with_bar(work, "Simulating")
    if options.json:
        compared = {comparator.model: _sizes_json(runs, 1) for comparator in designs[1:]}
        print_json({"design": designs[0].name, "sizes": _sizes_json(runs, 0), "compared": compared})
    else:
        _print_means(runs)


def _parse_cohorts(text: str) -> list[int]:
    """Read numbers with commas between them, such as "8,12,16"."""
    parse = whole(1, limits.PATIENTS)
    return [parse(part.strip()) for part in text.split(",")]


def _sizes_json(runs: list[Results], index: int) -> list[dict[str, object]]:
    """Return the results at each size of the design with that index."""
    return [{"cohorts": results.trial.cohorts, **results_json(results, index)} for results in runs]


def _print_means(runs: list[Results]) -> None:
    """Print a row for each design and size."""
    first = runs[0]
    means = [mean for mean in measures.means_for(first.designs) if mean.key not in _NOT_PRINTED]
    header = ["Design", "Cohorts", "Patients"]
    for mean in means:
        header.append(mean.heading)
        if mean.key == _PRINTED_WITH_ERROR:
            header.append("SE")
    rows = [
        _row(results, results.designs[index], means)
        for index in range(len(first.designs))
        for results in runs
    ]
    say(f"Means over the scenarios: {first.trials:,} trials in each, seed {first.seed}")
    say()
    print_table(header, rows)
    say()
    say("Figures are percentages, except the numbers of cohorts and patients.")


def _row(results: Results, design: DesignResult, means: list[Mean]) -> list[str]:
    """Return a design's row at one size, with a blank for any mean that it lacks."""
    row = [design.label, str(results.trial.cohorts), str(results.trial.sample_size)]
    for mean in means:
        estimate = mean.of(design, results.trials)
        row.append(figure_text(mean.measure, estimate.value) if estimate else "")
        if mean.key == _PRINTED_WITH_ERROR:
            row.append(percent(estimate.se) if estimate else "")
    return row
