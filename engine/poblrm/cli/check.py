"""`poblrm check`."""

from argparse import Namespace

from poblrm.cli.options import Commands, add_command
from poblrm.cli.output import print_json, print_table, say
from poblrm.progress import with_bar
from poblrm.record import review
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    add_command(commands, "check", "validate a project, and list what deserves a look", run)


def run(options: Namespace) -> None:
    project = load_project(options.project)
    warnings, shortfalls = with_bar(review(project), "Trying the designs")
    if options.json:
        print_json({"warnings": warnings, "shortfalls": shortfalls})
        return
    trial = project.trial
    say(f"{options.project} is a valid project: {project.title}")
    say()
    control = f", and {trial.control_size} on the control" if trial.control else ""
    rows = [
        ("Grid", f"{' x '.join(map(str, project.grid.shape))}, {project.grid.size} combinations"),
        ("Target", f"{trial.target:g}{' over the control' if trial.excess else ''}"),
        ("Cohorts", f"{trial.cohorts} of {trial.cohort_size}{control}"),
        ("Cohorts entered", str(len(project.conduct.cohorts))),
        ("Orderings", str(len(project.orderings))),
        ("Designs", ", ".join(design.name for design in project.designs)),
        ("Scenarios", str(len(project.scenarios))),
    ]
    print_table(("Part", "Content"), rows, "ll")
    say()
    for line in [f"Warning: {warning}" for warning in warnings] or ["No warnings."]:
        say(line)
    for name, shortfall in shortfalls.items():
        say(f"{name}: {shortfall}")
