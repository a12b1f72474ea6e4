"""`poblrm pathways`."""

from argparse import Namespace

from poblrm.cli.listing import read_listing
from poblrm.cli.options import Commands, add_command, whole
from poblrm.cli.output import print_json, print_table, say
from poblrm.cli.recommend import add_trial
from poblrm.conduct import MOST_COHORTS, Step, pathways, route_summary, routes
from poblrm.progress import with_bar
from poblrm.project import Project
from poblrm.storage import load_project
from poblrm.trial import Stop


def add(commands: Commands) -> None:
    parser = add_command(commands, "pathways", "give the decision after each outcome ahead", run)
    add_trial(parser)
    parser.add_argument(
        "--ahead",
        metavar="N",
        type=whole(1, MOST_COHORTS),
        help="cohorts to follow (default: as many as make at most 10,000 pathways, up to 3)",
    )


def run(options: Namespace) -> None:
    project = load_project(options.project)
    if reading := read_listing(options, project):
        project = project.with_cohorts(reading.cohorts)
    design = project.running_design if options.design is None else project.design(options.design)
    found = list(routes(with_bar(pathways(project, options.ahead, design=design), "Following")))
    first = found[0][0].cohort.combination if found else None
    if options.json:
        print_json(
            {
                "design": design.name,
                "combination": first,
                "pathways": [route_summary(project.trial, each) for each in found],
            }
        )
    elif first is None:
        say("No further cohort is advised, so there are no pathways.")
    else:
        given = f"the next cohort is given {project.grid.label(first)}"
        if any(cohort.waiting for cohort in project.conduct.cohorts):
            given = f"if {given} while the pending outcomes are still unknown"
        say(f"{design.name}: {given}.")
        say()
        done, depth = len(project.conduct.cohorts), max(map(len, found))
        header = [each for n in range(depth) for each in (f"Cohort {done + n + 1}", "Then")]
        rows = ([text for step in route for text in _texts(project, step)] for route in found)
        print_table(
            header, (row + [""] * (len(header) - len(row)) for row in rows), "l" * 2 * depth
        )


def _texts(project: Project, step: Step) -> tuple[str, str]:
    cohort, answer = step.cohort, "Stop for toxicity"
    control = f", control {cohort.control_dlts}/{cohort.control_patients}"
    if step.waits:
        answer = "Wait for the pending outcomes"
    elif step.stop == Stop.NO_MTD:
        answer = "End with no MTD"
    elif step.combination is not None:
        answer = "Select " * bool(step.stop) + project.grid.label(step.combination)
    outcome = f"{cohort.dlts}/{cohort.patients}" + control * bool(cohort.control_patients)
    return outcome, answer + " (tie)" * step.tied
