"""The `poblrm-gui` command. Qt is imported late, so that a missing library can be explained."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from poblrm import __version__
from poblrm_gui.startup import CannotStart, create_application


def main(arguments: Sequence[str] | None = None) -> int:
    # On Windows, a program without a console has no streams.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, io.StringIO())
    parser = argparse.ArgumentParser(
        prog="poblrm-gui", description="Design and run Phase I trials of drug combinations."
    )
    parser.add_argument(
        "project", metavar="PROJECT", nargs="?", type=Path, help="a project file to open"
    )
    parser.add_argument("--version", action="version", version=f"POBLRM {__version__}")
    options = parser.parse_args(arguments)
    try:
        application = create_application()
    except CannotStart as error:
        print(error, file=sys.stderr)
        return 1
    from poblrm_gui.shell.session import run

    return run(application, options.project)
