"""The commands `poblrm simulate` and `poblrm benchmark`.

Both run many trials under each of a project's scenarios, and print the operating characteristics.
The benchmark is an ideal design, whose results show how hard each scenario is.

A *scenario* is a supposed true toxicity for every combination. The *comparator* is the standard
design, BOIN. The PCS is the share of trials that end correctly. A *checkpoint* is a file from which
a stopped run resumes.
"""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from poblrm.cli.checkpoint import Checkpoint
from poblrm.cli.cluster import computing
from poblrm.cli.options import Commands, add_command, add_design, add_simulation
from poblrm.cli.output import percent, print_json, say
from poblrm.cli.simulation_output import print_results, results_json
from poblrm.errors import InputError
from poblrm.methods import COMPARATOR, Design
from poblrm.progress import with_bar
from poblrm.project import Project, Results, design_on_offer, with_comparator
from poblrm.simulation import Snapshot, basis_of, simulate
from poblrm.storage import load_project
from poblrm.tables import check_destination, write_results


def add(commands: Commands) -> None:
    """Add the two commands and their options."""
    simulate_parser = add_command(
        commands, "simulate", "find how a design behaves by simulation", run_simulate
    )
    add_design(simulate_parser)
    simulate_parser.add_argument(
        "--compare",
        action="store_true",
        help=f"also run {COMPARATOR.short_name} on the same patients, unless there is a control",
    )
    benchmark_parser = add_command(
        commands, "benchmark", "find how hard each scenario is", run_benchmark
    )
    for parser in (simulate_parser, benchmark_parser):
        add_simulation(parser)
        parser.add_argument(
            "--export", metavar="FILE", type=Path, help="also write the tables, as CSV or XLSX"
        )


def run_simulate(options: Namespace) -> None:
    """Simulate the chosen design and, with `--compare`, the comparator beside it."""
    project = load_project(options.project)
    design = design_on_offer(project, options.design)
    designs = with_comparator(project, design) if options.compare else [design]
    _simulate_and_print(options, project, designs)


def run_benchmark(options: Namespace) -> None:
    """Simulate the benchmark, which the engine takes as a design of None."""
    _simulate_and_print(options, load_project(options.project), [None])


def _simulate_and_print(
    options: Namespace, project: Project, designs: Sequence[Design | None]
) -> None:
    """Simulate, print and export. A second design, if there is one, is the comparator."""
    if options.export is not None:
        check_destination(options.export)
    results = _simulate(options, project, designs)
    comparator = designs[1] if len(designs) > 1 else None
    if options.json:
        output = results_json(results)
        if comparator:
            output["compared"] = {comparator.model: results_json(results, 1)}
        print_json(output)
    else:
        print_results(results)
        if comparator:
            _print_comparator(results)
    if options.export is not None:
        write_results(results, options.export)


def _simulate(options: Namespace, project: Project, designs: Sequence[Design | None]) -> Results:
    """Run the simulation with a progress bar, carrying on from any checkpoint."""
    seed = project.seed if options.seed is None else options.seed
    checkpoint = Checkpoint(options.checkpoint, "simulation", Snapshot)
    earlier = checkpoint.read()
    # The basis is a hash of the inputs, which tells whether the checkpoint is of this very run.
    if earlier and earlier.basis != basis_of(project, designs, seed):
        checkpoint.refuse("the project, design, seed")
    if earlier and earlier.trials > options.trials:
        cause = f"holds {earlier.trials:,} trials already: ask for as many, or name another file"
        raise InputError(cause, str(options.checkpoint))
    keep = checkpoint.keep if options.checkpoint else None
    with computing(options) as (workers, executor), checkpoint:
        work = simulate(
            project, designs, options.trials, seed, workers, executor, earlier=earlier, keep=keep
        )
        return with_bar(work, "Simulating")


def _print_comparator(results: Results) -> None:
    """Print the second design's results, and how far the first is ahead of it."""
    say()
    print_results(results, 1)
    ours, theirs = results.labels
    gap = results.mean_difference(0, 1)
    say()
    say(f"Mean PCS of {ours} less that of {theirs}: {percent(gap.value)} (SE {100 * gap.se:.2f})")
