"""The outcome of a self-check, as a dated text for the trial's files."""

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
    group: str
    measure: str
    difference: float
    """The largest found. NaN if it could not be computed."""
    allowed: float

    @property
    def passed(self) -> bool:
        return self.difference <= self.allowed

    @property
    def cells(self) -> tuple[str, ...]:
        """Under `HEADER`."""
        difference = f"{self.difference:.5f}".rstrip("0").rstrip(".")
        figures = (difference, f"{self.allowed:g}") if math.isfinite(self.difference) else ("", "")
        return (self.group, self.measure, *figures, "pass" if self.passed else "FAIL")


HEADER = ("Check", "Measure", "Difference", "Allowed", "Result")


class Record(NamedTuple):
    checks: tuple[Check, ...]
    date: datetime
    seconds: float
    versions: dict[str, str]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        if self.passed:
            return f"Passed: all {len(self.checks)} checks agree with their expected values."
        failed = sum(not check.passed for check in self.checks)
        return (
            f"FAILED: {failed} of {len(self.checks)} checks. Do not use this installation for a "
            "trial. Install POBLRM again, and repeat the check."
        )

    @property
    def file_name(self) -> str:
        return f"poblrm-self-check-{self.date:%Y-%m-%d-%H%M%S}.txt"

    @property
    def text(self) -> str:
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
        return "\n\n".join(map("\n".join, blocks)) + "\n"

    def save(self, path: Path) -> None:
        write_bytes(path, self.text.encode(errors="replace"))


def _aligned(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
