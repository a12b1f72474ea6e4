"""What the wording of calibration and that of optimisation have in common."""

from typing import NamedTuple

OUT_OF_DATE_CAUSE = "the grid, trial, scenarios, orderings or design has changed since it was run"
"""Why a stored run of either kind is no longer current. A new release is never the cause."""


class TextTable(NamedTuple):
    """A table whose cells are already formatted, for a terminal, the window or a report."""

    header: list[str]
    rows: list[list[str]]
