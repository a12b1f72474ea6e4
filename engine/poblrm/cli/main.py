"""The `poblrm` command.

A command is a module with `add(commands)`.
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
_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        # The process is ours. Collecting during imports and at exit slows a short run markedly.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    # A stream is None when the command was started with it closed.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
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
    except OSError as error:
        if not _is_closed_pipe(error) and error.errno != errno.ENOSPC:
            raise
        # Python flushes once more on exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if _is_closed_pipe(error):
            return _PIPE_CLOSED
        print("The output is incomplete: the disk is full.", file=sys.stderr)
        return _BAD_INPUT
    return status or 0


def _is_closed_pipe(error: OSError) -> bool:
    # Windows calls it an invalid argument, as it does a bad name, but then the error has the name.
    on_windows = platform.system() == "Windows" and error.errno == errno.EINVAL
    return isinstance(error, BrokenPipeError) or (on_windows and error.filename is None)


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
