"""The `poblrm-gui` command. Qt is imported late, so that a missing library can be explained."""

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


def main(arguments: Sequence[str] | None = None) -> int:
    # On Windows, a program without a console has no streams.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, io.StringIO())
    options = _options(arguments)
    try:
        application = create_application(windowless=bool(options.report))
    except CannotStart as error:
        print(error, file=sys.stderr)
        return 1
    if options.report:
        return _report(options)
    from poblrm_gui.shell.session import run

    return run(application, options.project)


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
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
    if options.report != "design" and (options.design, options.trials) != (None, None):
        parser.error("--design and --trials are for the design report")
    if options.report != "meeting" and options.entry is not None:
        parser.error("--entry is for the meeting report")
    return options


def _report(options: argparse.Namespace) -> int:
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
        return 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except Exception:
        # Left alone, the installed Windows program would show it in a dialog, and wait for ever.
        _tell_of_failure(traceback.format_exc())
        return 1
    return 0


def _tell_of_failure(details: str) -> None:
    print(f"{details}\nPOBLRM met an unexpected error, and wrote no report.", file=sys.stderr)
    # Without a console, only the log keeps it. A damaged installation may fail at that too.
    with contextlib.suppress(Exception):
        from poblrm_gui.shell.crash import log_error

        print(log_error(details), file=sys.stderr)
