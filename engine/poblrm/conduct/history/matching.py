"""Finds a trial's cohorts and combinations again after a change."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from poblrm.grid import CONTROL, Factor, Grid
from poblrm.trial import Cohort


def origins(old: Sequence[Cohort], new: Sequence[Cohort]) -> list[int | None]:
    """For each cohort, where it was among the old ones. None for one that was added."""
    found: list[int | None] = [None] * len(new)
    if len(old) <= len(new) and all(
        a.combination == b.combination for a, b in zip(old, new, strict=False)
    ):
        found[: len(old)] = range(len(old))
        return found
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    for kind, start, end, new_start, new_end in blocks:
        if kind == "equal":
            found[new_start:new_end] = range(start, end)
    # A cohort that only moved is itself, wherever it went.
    left = [index for index in range(len(old)) if index not in found]
    for index, cohort in enumerate(new):
        same = [each for each in left if old[each] == cohort]
        if found[index] is None and same:
            found[index] = same[0]
            left.remove(same[0])
    for _, start, end, new_start, new_end in blocks:
        places = (index for index in range(new_start, new_end) if found[index] is None)
        for index, was in zip(places, (each for each in left if start <= each < end), strict=False):
            found[index] = was
    return found


def renumbering(old: Grid, new: Grid) -> dict[int, int]:
    """Each combination's new number, unless it is gone or the grid has other factors."""
    found = {CONTROL: CONTROL}
    if len(old.factors) == len(new.factors):
        levels = list(map(_levels, old.factors, new.factors))
        numbers: dict[tuple[int | None, ...], int] = {c: n for n, c in enumerate(new.cells, 1)}
        for number, cell in enumerate(old.cells, 1):
            moved = tuple(each.get(level) for each, level in zip(levels, cell, strict=True))
            if moved in numbers:
                found[number] = numbers[moved]
    return found


def _levels(old: Factor, new: Factor) -> dict[int, int]:
    """By name, or by place for a level that was renamed."""
    found = {}
    for index, name in enumerate(old.levels):
        if name in new.levels:
            found[index] = new.levels.index(name)
        elif len(old.levels) == len(new.levels) and new.levels[index] not in old.levels:
            found[index] = index
    return found
