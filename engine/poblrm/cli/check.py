"""`poblrm check`."""

from argparse import Namespace
from typing import TYPE_CHECKING

from poblrm.cli.options import Commands, add_command
from poblrm.cli.output import print_json, print_table, say, with_bar

if TYPE_CHECKING:
    from poblrm.project.project import Project


def add(commands: Commands) -> None:
    add_command(commands, "check", "validate a project, and list what deserves a look", run)


def run(options: Namespace) -> None:
    from poblrm.storage.project_file import load_project

    project = load_project(options.project)
    warnings = _warnings(project)
    if options.json:
        print_json({"warnings": warnings})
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


def _warnings(project: "Project") -> list[str]:
    # Imported only now, so that a bad file is refused without waiting for the models.
    from poblrm.conduct.behaviour import behaviour_warnings
    from poblrm.project.warnings import project_warnings
    from poblrm.record.checks import recomputed_warnings

    behaviour = with_bar(behaviour_warnings(project), "Trying the designs")
    return [*map(str, (*project_warnings(project), *behaviour)), *recomputed_warnings(project)]
