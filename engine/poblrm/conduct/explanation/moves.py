"""What changes for each drug from one combination to another, and the instruction that says so.

A *factor* is a drug or a schedule, and its *levels* are its doses. Combinations are numbered from
1.
"""

from typing import NamedTuple

from poblrm.grid import Factor, Grid, is_no_dose, is_schedule
from poblrm.values import listed

_FALLS_FIRST = {"↓": 0, "↑": 1, "": 2}
"""The place in an instruction of each kind of change, by its arrow."""


class Change(NamedTuple):
    """One factor's old and new levels, counted from 0. They may be the same."""

    factor: Factor
    old: int
    new: int

    @property
    def arrow(self) -> str:
        """The direction of the change, or nothing if the level is kept."""
        if self.new == self.old:
            return ""
        return "↑" if self.new > self.old else "↓"


def changes_between(grid: Grid, start: int, end: int) -> list[Change]:
    """Return each factor's change between two combinations. Neither may be the control."""
    levels = zip(grid.factors, grid.cells[start - 1], grid.cells[end - 1], strict=True)
    return [Change(factor, old, new) for factor, old, new in levels]


def instruction(grid: Grid, start: int, end: int) -> str:
    """Return a sentence such as "Lower Drug A to 100 mg, and keep Drug B at 10 mg."

    What falls comes first, and what is kept comes last.
    """
    changes = sorted(changes_between(grid, start, end), key=lambda each: _FALLS_FIRST[each.arrow])
    objects_by_verb: dict[str, list[str]] = {}
    for change in changes:
        verb, words = _phrase(change)
        objects_by_verb.setdefault(verb, []).append(words)
    phrases = [f"{verb} {listed(words, len(words))}" for verb, words in objects_by_verb.items()]
    if len(phrases) > 1:
        phrases[-1] = f"and {phrases[-1]}"
    text = ", ".join(phrases)
    return f"{text[0].upper()}{text[1:]}."


def _phrase(change: Change) -> tuple[str, str]:
    """Return the verb for one factor's change, and the words that follow it."""
    factor, old, new = change
    level = factor.label(new)
    if is_no_dose(factor, new):
        return "give", f"no {factor.name}"
    if new == old:
        return "keep", f"{factor.name} at {level}"
    if is_no_dose(factor, old):
        return "add", f"{factor.name} at {level}"
    if is_schedule(factor):
        return "change", f"{factor.name} to {level}"
    return "raise" if new > old else "lower", f"{factor.name} to {level}"
