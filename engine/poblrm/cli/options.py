"""The arguments and flags that several of the `poblrm` subcommands share.

Each `add_` function adds some to a subcommand's argparse parser. A value that is out of range is
refused by the parser itself, which names the flag and ends with status 2.
"""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from poblrm import limits

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
"""The parser's list of subcommands."""
Run = Callable[[argparse.Namespace], int | None]
"""Runs a subcommand with its parsed options, and returns its exit status. None means 0."""

_ADDRESS = re.compile(
    r"([a-z]+://)?"  # A scheme, such as tcp://
    r"([\w.-]+|\[[\w:.%]+\])"  # A host's name, or an IPv6 address in brackets
    r":(?P<port>\d{1,5})",
    re.ASCII,
)
_HIGHEST_PORT = 65_535


def add_command(
    commands: Commands, name: str, summary: str, run: Run, *, project: bool = True
) -> argparse.ArgumentParser:
    """Add a subcommand with `--json` and, by default, a project file. Return its parser."""
    # An abbreviated flag would stop working as soon as a new flag began the same way.
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=run)
    if project:
        parser.add_argument("project", metavar="PROJECT", type=Path, help="the project file")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def add_design(parser: argparse.ArgumentParser, default: str = "the project's first") -> None:
    """Add `--design`. `default` is the help's words for the design that is used without it."""
    parser.add_argument("--design", metavar="NAME", help=f"default: {default}")


def add_simulation(parser: argparse.ArgumentParser, *, checkpoint: bool = True) -> None:
    """Add `--trials`, and the flags of `add_running`."""
    parser.add_argument(
        "--trials",
        metavar="N",
        type=whole(1, limits.TRIALS),
        default=limits.DEFAULT_TRIALS,
        help=f"simulated trials per scenario (default: {limits.DEFAULT_TRIALS})",
    )
    add_running(parser, checkpoint=checkpoint)


def add_seed(parser: argparse.ArgumentParser) -> None:
    """Add `--seed`, which stands in for the project's own."""
    parser.add_argument(
        "--seed", metavar="S", type=whole(0, limits.SEED), help="default: the project's seed"
    )


def add_running(parser: argparse.ArgumentParser, *, checkpoint: bool = True) -> None:
    """Add the flags of a long run: `--seed`, `--workers`, `--scheduler` and `--checkpoint`."""
    add_seed(parser)
    parser.add_argument(
        "--workers",
        metavar="W",
        type=whole(1, limits.WORKERS),
        help="threads; the results do not depend on it (default: all cores, or the cluster's)",
    )
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        type=_address,
        help="run on the Dask cluster with this scheduler, given as tcp://HOST:PORT",
    )
    if checkpoint:
        parser.add_argument(
            "--checkpoint",
            metavar="FILE",
            type=Path,
            help="save the run here as it goes, and resume from it if it exists",
        )


def whole(least: int, most: int) -> Callable[[str], int]:
    """Return an argparse `type` that reads a whole number from `least` to `most`."""

    def parse(text: str) -> int:
        # The length is checked first, because Python refuses to convert very many digits.
        is_number = text.isascii() and text.isdigit() and len(text) <= len(str(most))
        if not (is_number and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(
                f'must be a whole number from {least} to {most:,}, not "{text}"'
            )
        return int(text)

    return parse


def _address(text: str) -> str:
    """Return a scheduler's address if it has a host and a port, which Dask would else guess."""
    match = _ADDRESS.fullmatch(text)
    if not (match and 1 <= int(match["port"]) <= _HIGHEST_PORT):
        raise argparse.ArgumentTypeError(f'must be written as tcp://HOST:PORT, not "{text}"')
    return text
