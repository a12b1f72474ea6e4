"""`poblrm optimise`: search for a better prior and orderings, and print the verdict on them.

The result is validated beside the *start*, which is the user's own design, and beside BOIN. The
search is in `poblrm.tuning`.

The *verdict* says whether to use the result or to keep the start, and why. A *checkpoint* is a file
from which a stopped search resumes.
"""

import time
from argparse import Namespace
from collections.abc import Sequence
from itertools import combinations

from poblrm import limits, tuning
from poblrm.cli.adoption import write_result
from poblrm.cli.checkpoint import Checkpoint
from poblrm.cli.cluster import computing
from poblrm.cli.options import Commands, add_command, add_design, add_running, whole
from poblrm.cli.output import print_json, print_table, say
from poblrm.cli.simulation_output import results_json
from poblrm.cli.writing import add_writing, check_writable, say_written
from poblrm.progress import map_events, with_bar
from poblrm.project import (
    FEWEST_TRIALS,
    Comparison,
    Estimate,
    Measures,
    Optimisation,
    Project,
    Validation,
)
from poblrm.storage import load_project

_JSON_NAMES = {"optimised": "optimised", "start": "start", "comparator": "boin"}
"""The key in the JSON for each design of the validation, by its role."""


def add(commands: Commands) -> None:
    """Add the command and its options to the parser."""
    summary = "search for a better prior and orderings, and compare the result with BOIN"
    parser = add_command(commands, "optimise", summary, run)
    add_design(parser)
    parser.add_argument(
        "--trials",
        metavar="N",
        type=whole(FEWEST_TRIALS, limits.TRIALS),
        help="per scenario in the validation; the search scales with it (default: up to 10000)",
    )
    parser.add_argument(
        "--hold-toxicities",
        action="store_true",
        help="keep the prior's toxicities as they are, and tune only the rest",
    )
    add_running(parser)
    add_writing(parser)


def run(options: Namespace) -> None:
    """Optimise the design, print the outcome, and write it to the project if asked to."""
    project = load_project(options.project)
    begun = tuning.begin_optimisation(
        project,
        options.design,
        options.trials,
        options.seed,
        hold_toxicities=options.hold_toxicities,
    )
    check_writable(options, project, begun.design_name)
    began = time.perf_counter()
    finished = _optimise(options, project, begun)
    seconds = time.perf_counter() - began

    assert finished.validation is not None
    if options.json:
        adopted = tuning.adopt(project, finished, force=options.force).adopted
        print_json(_outcome_json(finished, finished.validation, adopted) | {"seconds": seconds})
    else:
        _print_outcome(project, finished, finished.validation)
    if options.write:
        adoption = write_result(options, finished)
        # The verdict has given the reason already.
        objection = None if adoption.adopted else tuning.KEEP_THE_START
        say_written(options, "The optimised design", objection)


def _optimise(options: Namespace, project: Project, begun: Optimisation) -> Optimisation:
    """Run the optimisation to its end, carrying on from any checkpoint."""
    checkpoint = Checkpoint(options.checkpoint, "optimisation", Optimisation)
    earlier = checkpoint.read()
    if earlier is not None:
        if not earlier.has_inputs_of(begun):
            checkpoint.refuse("the project, design, trials, seed, --hold-toxicities")
        begun = earlier
    with computing(options) as (workers, executor), checkpoint:
        work = tuning.optimise_design(project, begun, workers, executor)
        return with_bar(map_events(work, checkpoint.notice), "Optimising")


def _print_outcome(project: Project, finished: Optimisation, validation: Validation) -> None:
    """Print the method, what the search changed, the comparison, and the verdict."""
    say(finished.design_name)
    say(tuning.search_text(finished, validation))
    for note in finished.start.untuned_notes():
        say(note)
    say()
    changes = tuning.changes_table(project, finished.start, validation.best)
    print_table(changes.header, changes.rows)
    say()
    comparison = tuning.comparison_table(validation)
    # Its first two columns are words, and are aligned to the left.
    print_table(comparison.header, comparison.rows, "ll")
    say(tuning.GAPS_NOTE)
    say()
    for sentence in tuning.verdict_of(validation).sentences:
        say(sentence)


def _outcome_json(
    finished: Optimisation, validation: Validation, adopted: bool
) -> dict[str, object]:
    """Return the JSON of an optimisation.

    Its `design` and `validation` are those of the design to use, which may be the start.
    """
    results = validation.results
    # A validation lists the optimised design, then the start, and then BOIN if it can run the
    # trial.
    optimised = results_json(results, 0)
    start = results_json(results, 1)
    boin = results_json(results, 2) if "comparator" in validation.own.roles else None
    best = validation.best.edit(name=finished.design_name)
    design_to_use = best if adopted else finished.start
    its_validation = optimised if adopted else start
    return {
        "design": design_to_use.model_dump(mode="json"),
        "validation": its_validation | {"design": finished.design_name},
        "compared": {"start": start, "boin": boin, "optimised": optimised},
        "optimised": best.model_dump(mode="json"),
        "adopted": adopted,
        "hold_toxicities": finished.hold_toxicities,
        "means": {
            "own": _comparison_json(validation.own),
            "random": _comparison_json(validation.random),
        },
        "verdict": tuning.verdict_of(validation).sentences,
    }


def _comparison_json(comparison: Comparison) -> dict[str, object]:
    """Return each design's means by its name, and each gap by one such as "start_less_boin"."""
    data = comparison.model_dump(include={"scenarios", "trials", "seed"})
    for role in comparison.roles:
        data[_JSON_NAMES[role]] = _figures_json(comparison.figures(role))
    for first, second in combinations(comparison.roles, 2):
        name = f"{_JSON_NAMES[first]}_less_{_JSON_NAMES[second]}"
        data[name] = _figures_json(comparison.figure_gaps(first, second))
    return data


def _figures_json(figures: Sequence[Estimate | None]) -> dict[str, object]:
    """Return each figure's value and standard error by name, with None for one that is missing."""
    names = (*Measures._fields, "geometric_pcs")
    return {
        name: estimate._asdict() if estimate else None
        for name, estimate in zip(names, figures, strict=True)
    }
