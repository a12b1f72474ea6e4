"""The `poblrm-gui` command, which opens the window or, with `--report`, writes a report.

Qt, and every module that needs it, is imported late, so that a missing system library can be
explained to the user.
"""

import argparse
import contextlib
import io
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from poblrm import __version__
from poblrm.errors import InputError
from poblrm_gui.startup import CannotStart, create_application

# Exit statuses. 130 is the shell's convention for a program that Ctrl+C ended.
_SUCCESS = 0
_FAILURE = 1
_BAD_INPUT = 2
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, by default with the process's own arguments, and return its exit status."""
    # On Windows, a program without a console has no streams.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, io.StringIO())
    options = _parse_options(arguments)
    try:
        application = create_application(windowless=bool(options.report))
    except CannotStart as error:
        print(error, file=sys.stderr)
        return _FAILURE
    if options.report:
        return _run_report(options)
    from poblrm_gui.shell.session import run

    return run(application, options.project)


def _parse_options(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Return the options, or exit with a message if they do not go together."""
    parser = argparse.ArgumentParser(
        prog="poblrm-gui", description="Design and run Phase I trials of drug combinations."
    )
    parser.add_argument(
        "project", metavar="PROJECT", nargs="?", type=Path, help="a project file to open"
    )
    parser.add_argument("--version", action="version", version=f"POBLRM {__version__}")
    add = parser.add_argument_group("reports, without a window").add_argument
    add("--report", choices=("meeting", "design"), help="which report to write")
    add("--output", metavar="FILE", type=Path, help="a name that ends in .pdf or .docx")
    add("--design", metavar="NAME", help="the design to report (default: the trial's own)")
    add("--trials", metavar="N", type=int, help="simulate that design afresh, N times a scenario")
    add("--entry", metavar="N", type=int, help="the past meeting in that entry of the log")
    options = parser.parse_args(arguments)
    if options.report and not (options.project and options.output):
        parser.error("--report needs a PROJECT and --output FILE")
    if options.output and not options.report:
        parser.error("--output needs --report")
    if options.report != "design" and (options.design is not None or options.trials is not None):
        parser.error("--design and --trials are for the design report")
    if options.report != "meeting" and options.entry is not None:
        parser.error("--entry is for the meeting report")
    return options


def _run_report(options: argparse.Namespace) -> int:
    """Write the report that the options ask for, and return the exit status."""
    try:
        from poblrm_gui.reports.headless import write_report

        write_report(
            options.project,
            options.report,
            options.output,
            options.design,
            options.trials,
            options.entry,
        )
    except InputError as error:
        print(error if error.source else error.within(options.project), file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except Exception:
        # Left alone, the installed Windows program would show it in a dialog, and wait for ever.
        _tell_of_failure(traceback.format_exc())
        return _FAILURE
    return _SUCCESS


def _tell_of_failure(details: str) -> None:
    """Print the traceback of an unexpected error, and add it to the user's error log."""
    print(f"{details}\nPOBLRM met an unexpected error, and wrote no report.", file=sys.stderr)
    # Without a console, only the log keeps it. A damaged installation may fail at that too.
    with contextlib.suppress(Exception):
        from poblrm_gui.shell.crash import log_error

        print(log_error(details), file=sys.stderr)
