"""`poblrm check`: validates a project, summarises it, and lists what deserves a look.

A file that is not valid is refused when it is loaded. A valid one may still have warnings, and
*shortfalls*: for each design that lacks safe rules, a sentence on the risks that it runs. The *safe
rules* are those that the program recommends, such as not to escalate straight after a toxic cohort.
"""

from argparse import Namespace

from poblrm.cli.options import Commands, add_command
from poblrm.cli.output import print_json, print_table, say
from poblrm.progress import with_bar
from poblrm.project import Project
from poblrm.record import review
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    """Add the command to the parser."""
    add_command(commands, "check", "validate a project, and list what deserves a look", run)


def run(options: Namespace) -> None:
    """Check the project and print the findings. Warnings do not change the exit status."""
    project = load_project(options.project)
    warnings, shortfalls = with_bar(review(project), "Trying the designs")
    if options.json:
        print_json({"warnings": warnings, "shortfalls": shortfalls})
        return
    say(f"{options.project} is a valid project: {project.title}")
    say()
    print_table(("Part", "Content"), _summary(project), "ll")
    say()
    for warning in warnings:
        say(f"Warning: {warning}")
    if not warnings:
        say("No warnings.")
    for name, shortfall in shortfalls.items():
        say(f"{name}: {shortfall}")


def _summary(project: Project) -> list[tuple[str, str]]:
    """Return the name of each part of the project, with a few words on its content."""
    trial = project.trial
    shape = " x ".join(map(str, project.grid.shape))
    target = f"{trial.target:g}"
    if trial.excess:
        target += " over the control"
    cohorts = f"{trial.cohorts} of {trial.cohort_size}"
    if trial.control:
        cohorts += f", and {trial.control_size} on the control"
    return [
        ("Grid", f"{shape}, {project.grid.size} combinations"),
        ("Target", target),
        ("Cohorts", cohorts),
        ("Cohorts entered", str(len(project.conduct.cohorts))),
        ("Orderings", str(len(project.orderings))),
        ("Designs", ", ".join(design.name for design in project.designs)),
        ("Scenarios", str(len(project.scenarios))),
    ]
