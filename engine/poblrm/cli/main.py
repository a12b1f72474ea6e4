"""The `poblrm` command: parses its arguments, runs a subcommand, and gives the exit status.

Each subcommand is a module with a function `add(commands)`, which adds its flags and names the
function that runs it. That function prints its results, and raises `InputError` for bad input.
"""

import argparse
import atexit
import errno
import gc
import io
import os
import platform
import sys
from collections.abc import Sequence

from poblrm import __version__
from poblrm.cli import (
    calibrate,
    check,
    new,
    optimise,
    orderings,
    pathways,
    recommend,
    scenarios,
    self_check,
    simulate,
    sizes,
    trials,
)
from poblrm.errors import InputError

_COMMANDS = (
    new,
    check,
    recommend,
    pathways,
    simulate,
    trials,
    sizes,
    optimise,
    calibrate,
    scenarios,
    orderings,
    self_check,
)

# Exit statuses. The last two are a shell's for the signals SIGINT and SIGPIPE.
_BAD_INPUT = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141

_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000
"""The garbage collector's threshold, far above Python's own. It affects only speed and memory."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, with the process's own arguments by default, and return its exit status."""
    if arguments is None:
        # The process is ours. Collecting garbage during imports and at exit slows a short run.
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    _prepare_streams()
    options = _parser().parse_args(arguments)
    try:
        status: int | None = options.run(options)
        sys.stdout.flush()
    except InputError as error:
        # An error that names no file of its own is about the project file.
        about_the_project = not error.source and "project" in options
        print(error.within(options.project) if about_the_project else error, file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except OSError as error:
        if _is_closed_pipe(error):
            _discard_output()
            return _PIPE_CLOSED
        if error.errno == errno.ENOSPC:
            _discard_output()
            print("The output is incomplete: the disk is full.", file=sys.stderr)
            return _BAD_INPUT
        raise
    return status or 0


def _prepare_streams() -> None:
    """Make printing safe when a stream is closed, or its encoding lacks a character."""
    # A stream is None when the command was started with it closed.
    sys.stdout = sys.stdout or io.StringIO()
    sys.stderr = sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _discard_output() -> None:
    """Send standard output nowhere. Python flushes it once more on exit, and would complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _is_closed_pipe(error: OSError) -> bool:
    """Return whether the error means that the output's reader has gone, as `head` does."""
    # Windows calls it an invalid argument, as it does a bad name, but then the error has the name.
    on_windows = platform.system() == "Windows" and error.errno == errno.EINVAL
    return isinstance(error, BrokenPipeError) or (on_windows and error.filename is None)


def _parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command, with every subcommand."""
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
