"""The arguments that commands share."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from poblrm import limits

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
Run = Callable[[argparse.Namespace], int | None]


def add_command(
    commands: Commands, name: str, summary: str, run: Run, *, project: bool = True
) -> argparse.ArgumentParser:
    # An abbreviated flag would stop working as soon as a new flag began the same way.
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=run)
    if project:
        parser.add_argument("project", metavar="PROJECT", type=Path, help="the project file")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def add_design(parser: argparse.ArgumentParser, default: str = "the project's first") -> None:
    parser.add_argument("--design", metavar="NAME", help=f"default: {default}")


def add_simulation(parser: argparse.ArgumentParser, *, checkpoint: bool = True) -> None:
    parser.add_argument(
        "--trials",
        metavar="N",
        type=whole(1, limits.TRIALS),
        default=limits.DEFAULT_TRIALS,
        help=f"simulated trials per scenario (default: {limits.DEFAULT_TRIALS})",
    )
    add_running(parser, checkpoint=checkpoint)


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", metavar="S", type=whole(0, limits.SEED), help="default: the project's seed"
    )


def add_running(parser: argparse.ArgumentParser, *, checkpoint: bool = True) -> None:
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
    def parse(text: str) -> int:
        digits = text.isascii() and text.isdigit() and len(text) <= len(str(most))
        if not (digits and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(
                f'must be a whole number from {least} to {most:,}, not "{text}"'
            )
        return int(text)

    return parse


def _address(text: str) -> str:
    # Dask would fill in a missing host or port with a guess.
    found = re.fullmatch(r"([a-z]+://)?([\w.-]+|\[[\w:.%]+\]):(\d{1,5})", text, re.ASCII)
    if not (found and 0 < int(found[3]) < 2**16):
        raise argparse.ArgumentTypeError(f'must be written as tcp://HOST:PORT, not "{text}"')
    return text
