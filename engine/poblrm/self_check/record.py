"""The outcome of a self-check, and its dated text for the trial's files.

The self-check recomputes known answers on the user's own machine. Each `Check` is one comparison,
and the `Record` holds them all.
"""

import math
import platform
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from poblrm.storage import write_bytes

_SOURCES = (
    "The decisions are compared with dense numerical integration by an independent program.",
    "Those of the BLRM on real doses are compared with an independent importance sampler.",
    "Those of BOIN are compared with the simulator's rules in the R package BOIN 2.7.2.",
    "The table is the randomised study of Chen and Mozgunov, arXiv 2409.10352.",
    "This check does not replace the sponsor's own validation of the program.",
)


class Check(NamedTuple):
    """One comparison of the program's answers with known ones.

    Attributes
    ----------
    group
        What was run, such as "POBLRM, 42 histories".
    measure
        What was compared, such as "Estimated toxicity".
    difference
        The largest difference, or the number of wrong answers. NaN if it could not be computed.
    allowed
        The most that passes.
    """

    group: str
    measure: str
    difference: float
    allowed: float

    @property
    def passed(self) -> bool:
        """Whether the difference is within what is allowed. NaN is not."""
        return self.difference <= self.allowed

    @property
    def cells(self) -> tuple[str, ...]:
        """The check as a row of text, under `HEADER`."""
        difference = allowed = ""
        if math.isfinite(self.difference):
            difference = f"{self.difference:.5f}".rstrip("0").rstrip(".")
            allowed = f"{self.allowed:g}"
        result = "pass" if self.passed else "FAIL"
        return (self.group, self.measure, difference, allowed, result)


HEADER = ("Check", "Measure", "Difference", "Allowed", "Result")


class Record(NamedTuple):
    """A whole self-check: its checks, when it ran, how long it took and on which versions."""

    checks: tuple[Check, ...]
    date: datetime
    seconds: float
    versions: dict[str, str]

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        """The outcome in a sentence, with what to do if it failed."""
        if self.passed:
            return f"Passed: all {len(self.checks)} checks agree with their expected values."
        failed = sum(not check.passed for check in self.checks)
        return (
            f"FAILED: {failed} of {len(self.checks)} checks. Do not use this installation for a "
            "trial. Install POBLRM again, and repeat the check."
        )

    @property
    def file_name(self) -> str:
        """A name for the saved text, with its date and time."""
        return f"poblrm-self-check-{self.date:%Y-%m-%d-%H%M%S}.txt"

    @property
    def text(self) -> str:
        """The whole record, as plain text."""
        facts = {
            "Date": self.date.isoformat(" ", "seconds"),
            "Computer": platform.node(),
            **self.versions,
            "Duration": f"{self.seconds:.1f} s",
        }
        blocks = (
            ["POBLRM self-check", self.verdict],
            _aligned(list(facts.items())),
            _aligned([HEADER, *(check.cells for check in self.checks)]),
            _SOURCES,
        )
        return "\n\n".join("\n".join(lines) for lines in blocks) + "\n"

    def save(self, path: Path) -> None:
        """Write the text to a file."""
        write_bytes(path, self.text.encode(errors="replace"))


def _aligned(rows: list[tuple[str, ...]]) -> list[str]:
    """Return a line for each row, with the columns lined up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        padded = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(padded).rstrip())
    return lines
