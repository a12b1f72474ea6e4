"""`poblrm simulate` and `poblrm benchmark`."""

from argparse import Namespace
from pathlib import Path

from poblrm.cli.checkpoint import Checkpoint
from poblrm.cli.cluster import computing
from poblrm.cli.options import Commands, add_command, add_design, add_simulation
from poblrm.cli.output import percent, print_json, print_table, say
from poblrm.errors import InputError
from poblrm.methods import COMPARATOR, Design
from poblrm.progress import with_bar
from poblrm.project import Project, Results, ScenarioResult, design_on_offer, with_comparator
from poblrm.simulation import Snapshot, basis_of, simulate
from poblrm.storage import load_project
from poblrm.tables import check_destination, write_results


def add(commands: Commands) -> None:
    simulate = add_command(commands, "simulate", "find how a design behaves by simulation", run)
    add_design(simulate)
    simulate.add_argument(
        "--compare",
        action="store_true",
        help=f"also run {COMPARATOR.short_name} on the same patients, unless there is a control",
    )
    benchmark = add_command(commands, "benchmark", "find how hard each scenario is", run)
    for parser in (simulate, benchmark):
        add_simulation(parser)
        parser.add_argument(
            "--export", metavar="FILE", type=Path, help="also write the tables, as CSV or XLSX"
        )


def run(options: Namespace) -> None:
    project = load_project(options.project)
    designs: list[Design | None] = [None]
    if "design" in options:
        design = design_on_offer(project, options.design)
        designs = [*with_comparator(project, design)] if options.compare else [design]
    if options.export is not None:
        check_destination(options.export)
    results = _simulate(options, project, designs)
    if options.json:
        compared = {each.model: results_json(results, 1) for each in designs[1:] if each}
        print_json(results_json(results) | ({"compared": compared} if compared else {}))
    else:
        print_results(results)
        if designs[1:]:
            _print_comparison(results)
    if options.export is not None:
        write_results(results, options.export)


def _simulate(options: Namespace, project: Project, designs: list[Design | None]) -> Results:
    trials, seed = options.trials, project.seed if options.seed is None else options.seed
    checkpoint = Checkpoint(options.checkpoint, "simulation", Snapshot)
    earlier, keep = checkpoint.read(), checkpoint.keep if options.checkpoint else None
    if earlier and earlier.basis != basis_of(project, designs, seed):
        checkpoint.refuse("the project, design, seed")
    if earlier and earlier.trials > trials:
        cause = f"holds {earlier.trials:,} trials already: ask for as many, or name another file"
        raise InputError(cause, str(options.checkpoint))
    with computing(options) as where, checkpoint:
        work = simulate(project, designs, trials, seed, *where, earlier=earlier, keep=keep)
        return with_bar(work, "Simulating")


def results_json(results: Results, index: int = 0) -> dict[str, object]:
    """One of the designs, as `simulate --json` prints it."""
    design = results.designs[index]
    return {
        "design": design.design,
        "trials": results.trials,
        "seed": results.seed,
        "version": results.version,
        "scenarios": [_scenario_json(scenario, design.band) for scenario in design.scenarios],
        "pcs_geometric": design.pcs_geometric.value,
        "pcs_geometric_se": design.pcs_geometric.se,
        "pcs_arithmetic": design.pcs_arithmetic.value,
        "pcs_arithmetic_se": design.pcs_arithmetic.se,
        "seconds": results.seconds,
    }


def _scenario_json(scenario: ScenarioResult, band: tuple[float, float] | None) -> dict[str, object]:
    keys = ("name", "selection", "stopped", "pcs", "pcs_se", "correct", "selects_overdose")
    found = {key: getattr(scenario, key) for key in keys}
    if scenario.treatment:
        more = ("patients", "dlts", "sample_size", "treated_at_overdose", "stops")
        safety = ("patients_at_overdose", "raised_after_toxicity")
        found |= {key: getattr(scenario.treatment, key) for key in (*more, *safety)}
    if band:
        found |= {"no_mtd": scenario.no_mtd, "by_class": {"band": band, **scenario.by_class(band)}}
    return found


def print_results(results: Results, index: int = 0) -> None:
    design = results.designs[index]
    say(f"{design.label}: {results.trials:,} trials per scenario, seed {results.seed}")
    say()
    treated = ["Treated at overdose", "Raised after toxicity", "Patients", "At overdose", "DLTs"]
    treated *= bool(design.treated_at_overdose)
    header = ["Scenario", "PCS", "SE", "Stopped", "Selects overdose", *treated]
    print_table(header, map(_summary, design.scenarios))
    say()
    say("Selection by combination. A star marks what is correct.")
    arms = [f"{arm or 'Control'} " for arm in results.arms]
    rows = (_selection(results, scenario) for scenario in design.scenarios)
    print_table(["Scenario", *arms, "None "], rows)
    if band := design.band:
        say()
        say(f"By true toxicity, under / on target / over. The band is {band[0]:g} to {band[1]:g}.")
        rows = (_classes(scenario, band) for scenario in design.scenarios)
        print_table(["Scenario", "Selected", "Patients", "DLTs", "No MTD"], rows)
    say()
    say("Figures are percentages, except the mean numbers of patients and DLTs.")
    for name, mean in (("Geometric", design.pcs_geometric), ("Arithmetic", design.pcs_arithmetic)):
        say(f"{name} mean PCS: {percent(mean.value)} (SE {100 * mean.se:.2f})")


def _print_comparison(results: Results) -> None:
    say()
    print_results(results, 1)
    gap, (ours, theirs) = results.mean_difference(0, 1), (each.label for each in results.designs)
    say()
    say(f"Mean PCS of {ours} less that of {theirs}: {percent(gap.value)} (SE {100 * gap.se:.2f})")


def _classes(scenario: ScenarioResult, band: tuple[float, float]) -> list[str]:
    shares, *counts = scenario.by_class(band).values()
    cells = [map(percent, shares), *((f"{each:.1f}" for each in three) for three in counts)]
    return [scenario.name, *map(" / ".join, cells), percent(scenario.no_mtd)]


def _summary(scenario: ScenarioResult) -> list[str]:
    shares = (scenario.pcs, scenario.pcs_se, scenario.stopped, scenario.selects_overdose)
    row = [scenario.name, *map(percent, shares)]
    if each := scenario.treatment:
        row += [
            percent(each.treated_at_overdose),
            percent(each.raised_after_toxicity or 0),
            f"{each.sample_size:.1f}",
            f"{each.patients_at_overdose:.1f}",
            f"{sum(each.dlts):.1f}",
        ]
    return row


def _selection(results: Results, scenario: ScenarioResult) -> list[str]:
    correct = [*(arm in scenario.correct for arm in results.arms), scenario.stop_is_correct]
    shares = zip((*scenario.selection, scenario.stopped), correct, strict=True)
    return [scenario.name, *(percent(share) + ("*" if star else " ") for share, star in shares)]
