"""The `poblrm` command.

A command is a module with `add(commands)`. It imports the engine inside its `run`, so that one
command does not wait for the imports of another.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from poblrm import __version__
from poblrm.cli import calibrate, check, recommend, scenarios, self_check, simulate
from poblrm.errors import InputError

_COMMANDS = (check, recommend, simulate, calibrate, scenarios, self_check)
_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    try:
        status: int | None = options.run(options)
        sys.stdout.flush()
    except InputError as error:
        named = error if error.source or "project" not in options else error.within(options.project)
        print(named, file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more on exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    return status or 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="poblrm",
        description="Design and run Phase I trials of drug combinations.",
        epilog="poblrm-gui opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"poblrm {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.add(commands)
    return parser
