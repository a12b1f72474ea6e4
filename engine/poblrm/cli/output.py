"""Tables and JSON on standard output, and progress on standard error."""

import json
from collections.abc import Iterable, Sequence


def print_json(data: dict[str, object]) -> None:
    print(json.dumps(data, allow_nan=False))


def say(text: str = "") -> None:
    """Print a line that may hold users' text, without letting it steer the terminal."""
    print(_printable(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "l") -> None:
    """`align` has an l or r for the first columns. The rest are to the right."""
    table = [list(map(_printable, row)) for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    sides = align.ljust(len(widths), "r")
    for row in table:
        cells = zip(row, widths, sides, strict=True)
        print("  ".join(c.ljust(w) if side == "l" else c.rjust(w) for c, w, side in cells).rstrip())


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
