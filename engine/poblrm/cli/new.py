"""`poblrm new`."""

import os
from argparse import Namespace

from poblrm import limits
from poblrm.cli.options import Commands, add_command, whole
from poblrm.cli.output import print_json, say
from poblrm.editing import new_project, shape_in
from poblrm.errors import InputError
from poblrm.methods import METHODS
from poblrm.scenario_sets import usual_set
from poblrm.storage import save_project


def add(commands: Commands) -> None:
    parser = add_command(commands, "new", "write a new project, with its scenarios", run)
    option, size = parser.add_argument, whole(1, limits.PATIENTS)
    option("--levels", metavar="4x3", default="3x3", help="of each factor (default: 3x3)")
    option("--target", metavar="P", type=float, default=0.3, help="default: 0.3")
    option("--cohort-size", metavar="N", type=size, default=3, help="default: 3")
    option("--cohorts", metavar="N", type=size, default=15, help="default: 15")
    option(
        "--model", metavar="M", choices=METHODS, help=f"{', '.join(METHODS)} (default: the first)"
    )


def run(options: Namespace) -> None:
    if os.path.lexists(options.project):
        raise InputError("already exists, and is never overwritten: name another file")
    project = new_project(
        shape_in(options.levels),
        options.target,
        options.cohort_size,
        options.cohorts,
        options.model,
    )
    project = project.edit(scenarios=usual_set(project))
    save_project(project, options.project)
    counts = {"combinations": project.grid.size, "scenarios": len(project.scenarios)}
    if options.json:
        print_json({"project": str(options.project), **counts})
    else:
        say(f"Wrote {options.project}: {', '.join(f'{n} {name}' for name, n in counts.items())}.")
