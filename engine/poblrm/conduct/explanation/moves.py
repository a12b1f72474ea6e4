"""What changes for each drug from one combination to another."""

from typing import NamedTuple

from poblrm.grid import Factor, Grid, is_no_dose, is_schedule
from poblrm.values import listed


class Change(NamedTuple):
    factor: Factor
    old: int
    new: int

    @property
    def arrow(self) -> str:
        return "↑" if self.new > self.old else "↓" if self.new < self.old else ""


def changes_between(grid: Grid, start: int, end: int) -> list[Change]:
    """Neither is the control."""
    levels = zip(grid.factors, grid.cells[start - 1], grid.cells[end - 1], strict=True)
    return [Change(*each) for each in levels]


def instruction(grid: Grid, start: int, end: int) -> str:
    """Such as "Lower Drug A to 100 mg, and keep Drug B at 10 mg." What falls comes first."""
    groups: dict[str, list[str]] = {}
    for change in sorted(
        changes_between(grid, start, end), key=lambda each: "↓↑=".index(each.arrow or "=")
    ):
        verb, rest = _phrase(change)
        groups.setdefault(verb, []).append(rest)
    *others, last = (f"{verb} {listed(rests, len(rests))}" for verb, rests in groups.items())
    text = ", ".join([*others, f"and {last}" if others else last])
    return f"{text[0].upper()}{text[1:]}."


def _phrase(change: Change) -> tuple[str, str]:
    factor, old, new = change
    name, level = factor.name, factor.label(new)
    if is_no_dose(factor, new):
        return "give", f"no {name}"
    if new == old:
        return "keep", f"{name} at {level}"
    if is_no_dose(factor, old):
        return "add", f"{name} at {level}"
    verb = "change" if is_schedule(factor) else "raise" if new > old else "lower"
    return verb, f"{name} to {level}"
