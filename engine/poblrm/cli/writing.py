"""The flags `--write` and `--force`, for the commands that search for a better design.

Without `--write`, `poblrm calibrate` and `poblrm optimise` only print. With it, the search's result
replaces the design in the project file, unless it did worse when validated on fresh simulated
patients. `--force` replaces the design even then.
"""

import sys
from argparse import ArgumentParser, Namespace

from poblrm.cli.output import say
from poblrm.errors import InputError
from poblrm.project import Project

CHANGED_MEANWHILE = "was changed during the search, so the result was not written to it"


def add_writing(parser: ArgumentParser) -> None:
    """Add `--write` and `--force` to a command."""
    parser.add_argument(
        "--write", action="store_true", help="put the run and its result into the project file"
    )
    parser.add_argument(
        "--force", action="store_true", help="with --write, even if the result validates worse"
    )


def check_writable(options: Namespace, project: Project, design: str) -> None:
    """Raise `InputError` for `--force` alone, or a write to the design of a trial under way."""
    if options.force and not options.write:
        raise InputError("goes with --write", "--force")
    if options.write and project.conduct.cohorts and project.running_design.name == design:
        raise InputError(
            f'the trial is under way with "{design}", so --write would amend it: '
            "calibrate a copy of the design, or change its prior in the window"
        )


def say_written(options: Namespace, result: str, objection: str | None) -> None:
    """Say that the `result` is now in the file or, if there is an `objection`, why it is not.

    Under `--json` only an objection is printed, and it goes to standard error.
    """
    if objection:
        advice = f"The design in {options.project} is unchanged. Add --force to replace it anyway."
        print(objection, advice, file=sys.stderr if options.json else sys.stdout)
    elif not options.json:
        say(f"{result} is now in {options.project}.")
