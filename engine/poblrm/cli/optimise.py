"""`poblrm optimise`."""

import time
from argparse import Namespace
from itertools import combinations

from poblrm import limits, tuning
from poblrm.cli.checkpoint import Checkpoint
from poblrm.cli.cluster import computing
from poblrm.cli.options import Commands, add_command, add_design, add_running, whole
from poblrm.cli.output import print_json, print_table, say
from poblrm.cli.simulation_output import results_json
from poblrm.cli.writing import CHANGED_MEANWHILE, add_writing, check_writable, say_written
from poblrm.errors import InputError
from poblrm.progress import mapped, with_bar
from poblrm.project import FEWEST_TRIALS, Comparison, Optimisation, Project, Validation
from poblrm.record import recorded
from poblrm.storage import load_project, save_project
from poblrm.tuning import (
    begin_optimisation,
    is_current_optimisation,
    optimise_design,
    verdict_of,
    with_optimisation,
    with_result,
)


def add(commands: Commands) -> None:
    summary = "search for a better prior and orderings, and compare the result with BOIN"
    parser = add_command(commands, "optimise", summary, run)
    add_design(parser)
    parser.add_argument(
        "--trials",
        metavar="N",
        type=whole(FEWEST_TRIALS, limits.TRIALS),
        help="per scenario in the validation; the search scales with it (default: up to 10000)",
    )
    add_running(parser)
    add_writing(parser)


def run(options: Namespace) -> None:

    project = load_project(options.project)
    begun = begin_optimisation(project, options.design, options.trials, options.seed)
    check_writable(options, project, begun.start.name)
    began = time.perf_counter()
    done = _optimise(options, project, begun)
    assert done.validation
    adopt = verdict_of(done.validation).adopt or options.force
    if options.json:
        seconds = time.perf_counter() - began
        print_json(_json(done, done.validation, adopt) | {"seconds": seconds})
    else:
        _print(project, done, done.validation)
    if options.write:
        _write(options, done, done.validation, adopt)
        say_written(options, "The optimised design", None if adopt else "Keep your start.")


def _optimise(options: Namespace, project: Project, begun: Optimisation) -> Optimisation:

    checkpoint = Checkpoint(options.checkpoint, "optimisation", Optimisation)
    if earlier := checkpoint.read():
        if not earlier.has_inputs_of(begun):
            checkpoint.refuse("the project, design, trials, seed")
        begun = earlier
    with computing(options) as where, checkpoint:
        work = optimise_design(project, begun, *where)
        return with_bar(mapped(work, checkpoint.notice), "Optimising")


def _json(done: Optimisation, validation: Validation, adopt: bool) -> dict[str, object]:
    """`design` and `validation` are those of the design to use, which may be the start."""

    results, name = validation.results, done.start.name
    found, start, *boin = (results_json(results, at) for at in range(len(results.designs)))
    best = validation.best.edit(name=name)
    return {
        "design": (best if adopt else done.start).model_dump(mode="json"),
        "validation": (found if adopt else start) | {"design": name},
        "compared": {"start": start, "boin": boin[0] if boin else None, "optimised": found},
        "optimised": best.model_dump(mode="json"),
        "adopted": adopt,
        "means": {"own": _means(validation.own), "random": _means(validation.random)},
        "verdict": verdict_of(validation).sentences,
    }


def _means(comparison: Comparison) -> dict[str, object]:
    names = ("optimised", "start", "boin")[: len(comparison.means)]
    gaps = (f"{first}_less_{second}" for first, second in combinations(names, 2))
    rows = zip((*names, *gaps), (*comparison.means, *comparison.gaps), strict=True)
    return comparison.model_dump(include={"scenarios", "trials", "seed"}) | {
        name: {key: each and each._asdict() for key, each in measures._asdict().items()}
        for name, measures in rows
    }


def _print(project: Project, done: Optimisation, validation: Validation) -> None:

    say(done.start.name)
    for text in (tuning.search_text(done, validation), *done.start.untuned_notes(), ""):
        say(text)
    print_table(*tuning.changes_table(project, done.start, validation.best))
    say()
    print_table(*tuning.comparison_table(validation), "ll")
    for text in (tuning.GAPS_NOTE, "", *verdict_of(validation).sentences):
        say(text)


def _write(options: Namespace, done: Optimisation, validation: Validation, adopt: bool) -> None:

    # Read again, so that nothing saved during a long search is lost.
    project, name = load_project(options.project), done.start.name
    if not is_current_optimisation(project, project.design(name), done):
        raise InputError(CHANGED_MEANWHILE)
    check_writable(options, project, name)
    changed = with_optimisation(project, done)
    if adopt:
        changed = with_result(changed, name, validation.best)
    save_project(recorded(project, changed), options.project)
