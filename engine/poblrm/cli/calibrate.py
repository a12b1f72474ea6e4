"""`poblrm calibrate`: search grids of values for a design's prior, and print the validated winner.

With `--trade-off` it prints instead how the search's gain weighs against its work, for each
significance level or each subset of scenarios. The searches are in `poblrm.tuning`.

*Alpha* is that significance level, and *work* is the priors tried times their scenarios. The
*cyclic* search varies one parameter at a time. A *checkpoint* is a file from which a stopped search
resumes.

A *subset* is a named choice of scenarios: "ben2" and "ben4" are the hardest and easiest for an
ideal design, and "pos2", "pos4" and "pos5" have the target at positions along the dose grid's
diagonal. A *race* is a search that drops poor priors early. To *validate* the winner is to simulate
it again on fresh patients, in all scenarios.
"""

import time
from argparse import ArgumentTypeError, Namespace
from contextlib import suppress

from poblrm import tuning
from poblrm.cli.adoption import write_result
from poblrm.cli.checkpoint import Checkpoint
from poblrm.cli.cluster import computing
from poblrm.cli.options import Commands, add_command, add_design, add_simulation
from poblrm.cli.output import print_json, print_table, say
from poblrm.cli.simulation_output import results_json
from poblrm.cli.writing import add_writing, check_writable, say_written
from poblrm.errors import InputError
from poblrm.progress import map_events, with_bar
from poblrm.project import SUBSETS, CalibrationRun, Project, ScenarioChoice, Search
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    """Add the command and its options to the parser."""
    parser = add_command(commands, "calibrate", "search for a design's operational prior", run)
    add_design(parser)
    option = parser.add_argument
    option("--method", choices=("cyclic", "grid", "race"), default="cyclic", help="default: cyclic")
    option(
        "--scenarios",
        metavar="SUBSET",
        default="ben2",
        help="all, ben2, ben4, pos2, pos4, pos5, or names separated by commas (default: ben2)",
    )
    add_simulation(parser)
    option("--alpha", metavar="A", type=_share, help="significance level (default: the project's)")
    option(
        "--overdose-cap",
        metavar="P",
        type=_share,
        help="the largest share of patients treated at an overdose, as a mean over all scenarios",
    )
    option("--random-start", action="store_true", help="draw the start from the grids, by the seed")
    add_writing(parser)
    option(
        "--trade-off",
        choices=("alpha", "subset"),
        help="instead, score each significance level or each subset for the cyclic search",
    )


def run(options: Namespace) -> None:
    """Plan the search that the options ask for, and calibrate or make a trade-off table with it."""
    project = load_project(options.project)
    # A table of subsets tries every one, so it is planned for the largest.
    scenarios = "all" if options.trade_off == "subset" else options.scenarios
    search = tuning.plan_search(
        project,
        options.design,
        method=options.method,
        scenarios=_scenario_choice(project, scenarios),
        trials=options.trials,
        seed=options.seed,
        alpha=options.alpha,
        overdose_cap=options.overdose_cap,
        random_start=options.random_start,
    )
    if options.trade_off:
        _trade_off(options, project, search)
    else:
        _calibrate(options, project, search)


def _calibrate(options: Namespace, project: Project, search: Search) -> None:
    """Run the search, from any checkpoint, print what it found, and write that if asked to."""
    check_writable(options, project, search.design)
    checkpoint = Checkpoint(options.checkpoint, "calibration", CalibrationRun)
    earlier = checkpoint.read()
    if earlier is not None:
        # A checkpoint is used only if its scores are the very ones that this search would compute.
        same_design = earlier.design_name == search.design
        if not (same_design and tuning.carries_over(project, earlier, search)):
            checkpoint.refuse("the project, design, method, scenarios, trials, seed, cap")
        project = tuning.with_run(project, earlier)
    with computing(options) as (workers, executor), checkpoint:
        began = time.perf_counter()
        work = tuning.calibrate(project, search, workers, executor)
        findings = with_bar(map_events(work, checkpoint.notice), "Calibrating")
        seconds = time.perf_counter() - began

    notes = tuning.plan_notes(project, search)
    if options.json:
        print_json(_findings_json(findings) | {"notes": notes, "seconds": seconds})
    else:
        _print_findings(findings, notes, seconds)
    if options.write:
        adoption = write_result(options, findings.run)
        objection = None if adoption.adopted else adoption.objection
        say_written(options, "The calibrated prior", objection)


def _trade_off(options: Namespace, project: Project, search: Search) -> None:
    """Repeat the cyclic search for each alpha or each subset, and print the table of scores."""
    if options.write or options.checkpoint or search.method != "cyclic":
        cause = "is for the cyclic search, and goes with neither --write nor --checkpoint"
        raise InputError(cause, "--trade-off")
    with computing(options) as (workers, executor):
        work = tuning.trade_off(project, search, options.trade_off, workers, executor)
        table = with_bar(work, "Calibrating")
    if options.json:
        print_json(_trade_off_json(table))
        return
    header, rows = tuning.trade_off_table(table)
    print_table(header, rows)
    say()
    say(tuning.trade_off_text(table))


def _scenario_choice(project: Project, text: str) -> ScenarioChoice:
    """Read `--scenarios` as the name of a subset, or as names separated by commas."""
    # An exact match with a scenario's name comes first, since that name may be "Low, flat" or
    # "All". Only a subset's own lower-case name, such as "all", always means the subset.
    if text not in SUBSETS and any(scenario.name == text for scenario in project.scenarios):
        return (text,)
    for subset in SUBSETS:
        if text.lower() == subset:
            return subset
    names = tuple(part.strip() for part in text.split(",") if part.strip())
    if not names:
        raise InputError("needs a subset, or the names of scenarios", "--scenarios")
    return names


def _share(text: str) -> float:
    """Read an option's value as a number strictly between 0 and 1."""
    with suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise ArgumentTypeError(f'must be a number above 0 and below 1, not "{text}"')


def _print_findings(findings: tuning.Findings, notes: list[str], seconds: float) -> None:
    """Print the method, the calibrated prior, its validation, and any warnings."""
    run = findings.run
    validation = findings.validation
    say(run.design_name)
    say(tuning.method_text(run))
    say(
        f"Designs evaluated: {findings.evaluations:,}. Infeasible points skipped: "
        f"{findings.infeasible:,}. Time: {seconds:.1f} s."
    )
    for note in notes:
        say(note)
    for header, rows in (
        tuning.prior_table(run.search, findings.best),
        tuning.scenarios_table(run, validation),
        tuning.means_table(validation),
    ):
        say()
        print_table(header, rows)
    say()
    say(tuning.verdict_text(validation))
    for warning in tuning.warnings(run):
        say(f"Warning: {warning}")


def _findings_json(findings: tuning.Findings) -> dict[str, object]:
    """Return the JSON of a calibration. Its `validation` is the calibrated prior's."""
    run = findings.run
    validation = findings.validation
    simulations = [results_json(validation, index) for index in range(len(validation.designs))]
    return {
        "design": run.design_name,
        "method": run.search.method,
        "best": findings.best,
        "start": run.search.start,
        "scenarios": run.scenarios,
        "evaluations": findings.evaluations,
        "infeasible": findings.infeasible,
        "validation": simulations[0] | {"design": run.design_name},
        "compared": simulations[1:],
        "warnings": tuning.warnings(run),
    }


def _trade_off_json(table: tuning.TradeOff) -> dict[str, object]:
    """Return the JSON of a trade-off table. `chosen` has the best setting under each weight."""
    return {
        "trade_off": table.varied,
        "start_pcs": table.start_pcs,
        "base_pcs": table.base_pcs,
        "weights": table.weights,
        "options": [option._asdict() for option in table.options],
        "chosen": [table.options[index].setting for index in table.chosen],
    }
