"""`poblrm check`."""

from argparse import Namespace

from poblrm.cli.options import Commands, add_command
from poblrm.cli.output import print_json, print_table, say, with_bar


def add(commands: Commands) -> None:
    add_command(commands, "check", "validate a project, and list what deserves a look", run)


def run(options: Namespace) -> None:
    from poblrm.conduct.behaviour import behaviour_warnings
    from poblrm.conduct.record_check import recomputed_warnings
    from poblrm.design.warnings import project_warnings
    from poblrm.storage.project_file import load_project

    project = load_project(options.project)
    behaviour = with_bar(behaviour_warnings(project), "Trying the designs")
    warnings = [str(problem) for problem in (*project_warnings(project), *behaviour)]
    warnings += recomputed_warnings(project)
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
