"""`poblrm new`: writes a new project, with its orderings, one design and its scenarios.

The flags are turned into a `Specification`, as the arguments of the Python API's `new` are, and the
same function builds the project from it.
"""

import os
import sys
from argparse import ArgumentParser, Namespace

from poblrm import limits
from poblrm.cli.doses import NamedDoses, read_cell, read_factor, read_start, read_units
from poblrm.cli.options import Commands, add_command, whole
from poblrm.cli.output import print_json, say
from poblrm.editing import Specification, numbered_levels, shape_in, specified_project
from poblrm.errors import InputError, Problem
from poblrm.methods import METHODS
from poblrm.project import Project, grid_warnings
from poblrm.storage import save_project

_DEFAULT_LEVELS = "3x3"

_FLAGS = {
    "unit": "--unit",
    "left_out": "--leave-out",
    "start": "--start",
    "control": "--control",
    "target_scale": "--target-scale",
    "title": "--title",
}
"""The flag to name in a message, by the first key of the place that the engine gives."""


def add(commands: Commands) -> None:
    """Add the command and its flags to the parser."""
    parser = add_command(commands, "new", "write a new project, with its scenarios", run)
    _add_grid_flags(parser)
    _add_trial_flags(parser)
    parser.add_argument(
        "--model", metavar="M", choices=METHODS, help=f"{', '.join(METHODS)} (default: the first)"
    )
    parser.add_argument("--title", metavar="TEXT", help="default: Untitled trial")
    parser.add_argument(
        "--seed",
        metavar="S",
        type=whole(0, limits.SEED),
        help="fixes the simulated patients and the breaking of ties (default: 2024)",
    )


def _add_grid_flags(parser: ArgumentParser) -> None:
    """Add the flags that say which doses are studied."""
    counts_or_doses = parser.add_mutually_exclusive_group()
    counts_or_doses.add_argument(
        "--levels", metavar="4x3", help=f"of each factor (default: {_DEFAULT_LEVELS})"
    )
    counts_or_doses.add_argument(
        "--factor",
        metavar="NAME=DOSES",
        action="append",
        default=[],
        help='a drug or schedule, least toxic dose first, as "Drug A=100,200,400"; once for each',
    )
    parser.add_argument(
        "--unit",
        metavar="UNIT",
        action="append",
        default=[],
        help='of every factor, as "mg", or of one, as "Drug A=mg"',
    )
    parser.add_argument(
        "--leave-out",
        metavar="DOSES",
        action="append",
        default=[],
        help='a cell that is not studied, as a dose of each factor: "400,20"; once for each',
    )


def _add_trial_flags(parser: ArgumentParser) -> None:
    """Add the flags of the trial's plan: its start, target, size and control."""
    size = whole(1, limits.PATIENTS)
    parser.add_argument(
        "--start",
        metavar="DOSES",
        help='a dose of each factor, as "200,10", or a combination\'s number (default: 1)',
    )
    parser.add_argument("--target", metavar="P", type=float, default=0.3, help="default: 0.3")
    parser.add_argument("--cohort-size", metavar="N", type=size, default=3, help="default: 3")
    parser.add_argument("--cohorts", metavar="N", type=size, default=15, help="default: 15")
    parser.add_argument(
        "--control",
        metavar="N",
        type=size,
        help="patients randomised to a control with each cohort (default: no control)",
    )
    parser.add_argument(
        "--target-scale",
        choices=("absolute", "excess"),
        default="absolute",
        help="whether the target is a toxicity, or an excess over the control (default: absolute)",
    )


def run(options: Namespace) -> None:
    """Build the project, write it to a file that does not yet exist, and say what was written."""
    if os.path.lexists(options.project):
        raise InputError("already exists, and is never overwritten: name another file")
    specification = _specification(options)
    try:
        project = specified_project(specification)
    except InputError as error:
        problems = [_said_of_its_flag(problem, options) for problem in error.problems]
        raise InputError(problems, error.source) from None
    save_project(project, options.project)

    combinations = project.grid.size
    scenarios = len(project.scenarios)
    if options.json:
        print_json(
            {"project": str(options.project), "combinations": combinations, "scenarios": scenarios}
        )
    else:
        say(f"Wrote {options.project}: {combinations} combinations, {scenarios} scenarios.")
        if options.factor or options.leave_out or options.start:
            _say_doses(project)
    for warning in grid_warnings(project):
        print(f"Warning: {warning.cause}.", file=sys.stderr)


def _specification(options: Namespace) -> Specification:
    """Return what the flags ask for."""
    if options.factor:
        factors = [read_factor(text) for text in options.factor]
    else:
        shape = shape_in(_DEFAULT_LEVELS if options.levels is None else options.levels)
        factors = [NamedDoses(name, doses) for name, doses in numbered_levels(shape).items()]
    left_out = [read_cell("--leave-out", text, factors) for text in options.leave_out]
    return Specification(
        levels=factors,
        unit=read_units(options.unit),
        left_out=left_out,
        target=options.target,
        cohort_size=options.cohort_size,
        cohorts=options.cohorts,
        start=1 if options.start is None else read_start(options.start, factors, left_out),
        control=options.control,
        target_scale=options.target_scale,
        model=options.model,
        title=options.title,
        seed=options.seed,
    )


def _said_of_its_flag(problem: Problem, options: Namespace) -> Problem:
    """Return the problem with the flag at fault in place of the engine's name for it."""
    match problem.place:
        case ("factors", _, "unit"):
            flag = "--unit"
        case ("factors", int(index), *_) if options.factor:
            flag = f'--factor "{options.factor[index]}"'
        case ("factors" | "grid", *_) if options.factor:
            flag = "--factor"
        case ("left_out", int(index), *_):
            flag = f'--leave-out "{options.leave_out[index]}"'
        case (str(key), *_) if key in _FLAGS:
            flag = _FLAGS[key]
        case _:
            return problem
    return Problem((flag,), problem.cause)


def _say_doses(project: Project) -> None:
    """Print the grid and the start as they were understood, for the user to check."""
    grid = project.grid
    for factor in grid.factors:
        labels = [factor.label(level) for level in range(len(factor.levels))]
        say(f"{factor.name}: {' | '.join(labels)}")
    for levels in grid.left_out:
        say(f"Left out: {' + '.join(levels)}")
    say(f"Start: combination {grid.mention(project.trial.start)}")
