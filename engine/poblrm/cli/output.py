"""How the `poblrm` subcommands print: lines, aligned tables and JSON, on standard output.

Names and notes come from users' files, and could hold control characters that steer a terminal. So
lines and tables are printed with a space for each such character.
"""

import json
from collections.abc import Iterable, Sequence


def print_json(data: dict[str, object]) -> None:
    """Print one line of strict JSON, in which NaN or infinity is an error."""
    print(json.dumps(data, allow_nan=False))


def say(text: str = "") -> None:
    """Print a line that may hold users' text, without letting it steer the terminal."""
    print(_printable(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "l") -> None:
    """Print the header, a line of dashes and the rows, in columns that are two spaces apart.

    `align` has an "l" (left) or an "r" (right) for each of the first columns. The rest are right.
    """
    table = [[_printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    sides = align.ljust(len(widths), "r")
    for row in table:
        padded = [
            cell.ljust(width) if side == "l" else cell.rjust(width)
            for cell, width, side in zip(row, widths, sides, strict=True)
        ]
        print("  ".join(padded).rstrip())


def percent(share: float) -> str:
    """Return a share from 0 to 1 as a percentage without the "%", such as "42.5"."""
    return f"{100 * share:.1f}"


def _printable(text: str) -> str:
    """Return the text with a space for each control character or line break."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
