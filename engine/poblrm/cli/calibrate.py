"""`poblrm calibrate`."""

import time
from argparse import ArgumentTypeError, Namespace

from poblrm import tuning
from poblrm.cli.checkpoint import Checkpoint
from poblrm.cli.cluster import computing
from poblrm.cli.options import Commands, add_command, add_design, add_simulation
from poblrm.cli.output import print_json, print_table, say
from poblrm.cli.simulation_output import results_json
from poblrm.cli.writing import CHANGED_MEANWHILE, add_writing, check_writable, say_written
from poblrm.errors import InputError
from poblrm.progress import mapped, with_bar
from poblrm.project import SUBSETS, Choice, Project, Run, Search
from poblrm.record import recorded
from poblrm.storage import load_project, save_project
from poblrm.tuning import Findings, TradeOff, carries_over, objection, with_run


def add(commands: Commands) -> None:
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
    project = load_project(options.project)
    search = tuning.plan_search(
        project,
        options.design,
        method=options.method,
        scenarios=_choice(project, "all" if options.trade_off == "subset" else options.scenarios),
        trials=options.trials,
        seed=options.seed,
        alpha=options.alpha,
        overdose_cap=options.overdose_cap,
        random_start=options.random_start,
    )
    (_trade_off if options.trade_off else _calibrate)(options, project, search)


def _calibrate(options: Namespace, project: Project, search: Search) -> None:
    check_writable(options, project, search.design)
    checkpoint = Checkpoint(options.checkpoint, "calibration", Run)
    if earlier := checkpoint.read():
        if earlier.search.design != search.design or not carries_over(project, earlier, search):
            checkpoint.refuse("the project, design, method, scenarios, trials, seed, cap")
        project = with_run(project, earlier)
    with computing(options) as (workers, executor), checkpoint:
        began = time.perf_counter()
        work = tuning.calibrate(project, search, workers, executor)
        findings = with_bar(mapped(work, checkpoint.notice), "Calibrating")
        seconds = time.perf_counter() - began
    _print_findings(findings, tuning.plan_notes(project, search), seconds, options.json)
    if options.write:
        _write(options, findings)


def _trade_off(options: Namespace, project: Project, search: Search) -> None:
    if options.write or options.checkpoint or search.method != "cyclic":
        cause = "is for the cyclic search, and goes with neither --write nor --checkpoint"
        raise InputError(cause, "--trade-off")
    with computing(options) as (workers, executor):
        work = tuning.trade_off(project, search, options.trade_off, workers, executor)
        table = with_bar(work, "Calibrating")
    _print_trade_off(table, options.json)


def _write(options: Namespace, findings: Findings) -> None:
    # Read again, so that nothing saved during a long search is lost.
    project, run = load_project(options.project), findings.run
    if not carries_over(project, run, run.search):
        raise InputError(CHANGED_MEANWHILE)
    name, changed = run.search.design, with_run(project, run)
    check_writable(options, project, name)
    against = None if options.force else objection(project, project.design(name), run)
    if not against:
        changed = tuning.with_prior(changed, name, findings.best)
    save_project(recorded(project, changed), options.project)
    say_written(options, "The calibrated prior", against)


def _choice(project: Project, text: str) -> Choice:
    if text not in SUBSETS and any(each.name == text for each in project.scenarios):
        return (text,)
    for subset in SUBSETS:
        if text.lower() == subset:
            return subset
    if names := tuple(filter(None, map(str.strip, text.split(",")))):
        return names
    raise InputError("needs a subset, or the names of scenarios", "--scenarios")


def _share(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f'must be a number above 0 and below 1, not "{text}"')


def _print_findings(findings: Findings, notes: list[str], seconds: float, as_json: bool) -> None:
    run, validation = findings.run, findings.validation
    if as_json:
        print_json(_findings_json(findings) | {"notes": notes, "seconds": seconds})
        return
    say(run.search.design)
    say(tuning.method_text(run))
    say(
        f"Designs evaluated: {findings.evaluations:,}. Infeasible points skipped: "
        f"{findings.infeasible:,}. Time: {seconds:.1f} s."
    )
    for note in notes:
        say(note)
    for table in (
        tuning.prior_table(run.search, findings.best),
        tuning.scenarios_table(run, validation),
        tuning.means_table(validation),
    ):
        say()
        print_table(*table)
    say()
    say(tuning.verdict_text(validation))
    for warning in tuning.warnings(run):
        say(f"Warning: {warning}")


def _print_trade_off(table: TradeOff, as_json: bool) -> None:
    if as_json:
        print_json(
            {
                "trade_off": table.over,
                "start_pcs": table.start_pcs,
                "base_pcs": table.base_pcs,
                "weights": table.weights,
                "options": [option._asdict() for option in table.options],
                "chosen": [table.options[index].setting for index in table.chosen],
            }
        )
        return
    print_table(*tuning.trade_off_table(table))
    say()
    say(tuning.trade_off_text(table))


def _findings_json(findings: Findings) -> dict[str, object]:
    run, validation = findings.run, findings.validation
    every = [results_json(validation, index) for index in range(len(validation.designs))]
    return {
        "design": run.search.design,
        "method": run.search.method,
        "best": findings.best,
        "start": run.search.start,
        "scenarios": run.scenarios,
        "evaluations": findings.evaluations,
        "infeasible": findings.infeasible,
        "validation": every[0] | {"design": run.search.design},
        "compared": every[1:],
        "warnings": tuning.warnings(run),
    }
