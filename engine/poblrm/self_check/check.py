"""One comparison with an expected value."""

import math
from typing import NamedTuple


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
