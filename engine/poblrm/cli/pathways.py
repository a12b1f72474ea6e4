"""`poblrm pathways`: prints the advice that would follow each outcome of the next few cohorts.

A *pathway*, called a route in the code, is one run of outcomes for those cohorts. Each of its
*steps* is one cohort with the advice after it. The MTD is the combination that a trial selects at
its end.
"""

from argparse import Namespace
from collections.abc import Sequence

from poblrm.cli.listing import read_listing
from poblrm.cli.options import Commands, add_command, whole
from poblrm.cli.output import print_json, print_table, say
from poblrm.cli.recommend import add_trial
from poblrm.conduct import MOST_COHORTS, Step, pathways, route_summary, routes
from poblrm.grid import Grid
from poblrm.progress import with_bar
from poblrm.project import Project
from poblrm.storage import load_project
from poblrm.trial import Cohort, Stop


def add(commands: Commands) -> None:
    """Add the command to the program's parser."""
    parser = add_command(commands, "pathways", "give the decision after each outcome ahead", run)
    add_trial(parser)
    parser.add_argument(
        "--ahead",
        metavar="N",
        type=whole(1, MOST_COHORTS),
        help="cohorts to follow (default: as many as make at most 10,000 pathways, up to 3)",
    )


def run(options: Namespace) -> None:
    """Print the pathways, one to a row."""
    project = load_project(options.project)
    if reading := read_listing(options, project):
        project = project.with_cohorts(reading.cohorts)
    design = project.running_design if options.design is None else project.design(options.design)
    tree = with_bar(pathways(project, options.ahead, design=design), "Following")
    every_route = list(routes(tree))
    first = tree[0].cohort.combination if tree else None
    if options.json:
        summaries = [route_summary(project.trial, route) for route in every_route]
        print_json({"design": design.name, "combination": first, "pathways": summaries})
    elif first is None:
        say("No further cohort is advised, so there are no pathways.")
    else:
        given = f"the next cohort is given {project.grid.label(first)}"
        if any(cohort.waiting for cohort in project.conduct.cohorts):
            given = f"if {given} while the pending outcomes are still unknown"
        say(f"{design.name}: {given}.")
        say()
        _print_routes(project, every_route)


def _print_routes(project: Project, every_route: Sequence[Sequence[Step]]) -> None:
    """Print a table with two columns for each cohort ahead: its outcome, and the advice then."""
    header = []
    for ahead in range(1, max(map(len, every_route)) + 1):
        header += [f"Cohort {len(project.conduct.cohorts) + ahead}", "Then"]
    rows = []
    for route in every_route:
        row = []
        for step in route:
            row += [_outcome(step.cohort), _advice(project.grid, step)]
        rows.append(row + [""] * (len(header) - len(row)))
    print_table(header, rows, "l" * len(header))


def _outcome(cohort: Cohort) -> str:
    """Return a cohort's DLTs and patients, such as "1/3" or "1/3, control 0/1"."""
    text = f"{cohort.dlts}/{cohort.patients}"
    if cohort.control_patients:
        text += f", control {cohort.control_dlts}/{cohort.control_patients}"
    return text


def _advice(grid: Grid, step: Step) -> str:
    """Return the advice after a step in a few words, marked if another answer was equally good."""
    if step.waits:
        text = "Wait for the pending outcomes"
    elif step.stop == Stop.NO_MTD:
        text = "End with no MTD"
    elif step.combination is None:
        text = "Stop for toxicity"
    elif step.stop:
        text = f"Select {grid.label(step.combination)}"
    else:
        text = grid.label(step.combination)
    return f"{text} (tie)" if step.tied else text
