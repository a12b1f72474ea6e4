"""Finds a trial's cohorts again after a correction, and its combinations after a change of grid.

The trial's log holds lists of cohorts, and nothing that identifies one cohort from list to list.
`past_advice` uses these functions to keep each cohort with the advice that came before it.
"""

from collections.abc import Sequence
from difflib import SequenceMatcher

from poblrm.grid import CONTROL, Factor, Grid
from poblrm.trial import Cohort


def origins(old: Sequence[Cohort], new: Sequence[Cohort]) -> list[int | None]:
    """Return, for each new cohort, its index among the old ones, or None if it was added.

    If the new list begins with the old one's combinations, in order, cohorts are matched by place.
    Otherwise they are matched in three rounds: those that are unchanged and in order, those that
    only moved, and those that stand where an unmatched old one stood and so are its correction.
    """
    places: list[int | None] = [None for _ in new]
    old_combinations = [cohort.combination for cohort in old]
    if old_combinations == [cohort.combination for cohort in new[: len(old)]]:
        places[: len(old)] = range(len(old))
        return places

    blocks = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    for kind, old_start, old_end, new_start, new_end in blocks:
        if kind == "equal":
            places[new_start:new_end] = range(old_start, old_end)

    unmatched = [place for place in range(len(old)) if place not in places]
    for index, cohort in enumerate(new):
        identical = [place for place in unmatched if old[place] == cohort]
        if places[index] is None and identical:
            places[index] = identical[0]
            unmatched.remove(identical[0])

    for _, old_start, old_end, new_start, new_end in blocks:
        indices = [index for index in range(new_start, new_end) if places[index] is None]
        vacated = [place for place in unmatched if old_start <= place < old_end]
        for index, place in zip(indices, vacated, strict=False):
            places[index] = place
    return places


def renumbering(old: Grid, new: Grid) -> dict[int, int]:
    """Return each old combination's new number.

    One that is gone is left out. If the number of factors has changed, only the control is kept.
    """
    numbers = {CONTROL: CONTROL}
    if len(old.factors) != len(new.factors):
        return numbers
    new_levels = list(map(_new_levels, old.factors, new.factors))
    number_of: dict[tuple[int | None, ...], int] = {
        cell: number for number, cell in enumerate(new.cells, 1)
    }
    for number, cell in enumerate(old.cells, 1):
        moved = tuple(levels.get(level) for levels, level in zip(new_levels, cell, strict=True))
        if moved in number_of:
            numbers[number] = number_of[moved]
    return numbers


def _new_levels(old: Factor, new: Factor) -> dict[int, int]:
    """Return each old level's new index: by its name, or by its place if it was renamed."""
    indices = {}
    for index, name in enumerate(old.levels):
        if name in new.levels:
            indices[index] = new.levels.index(name)
        elif len(old.levels) == len(new.levels) and new.levels[index] not in old.levels:
            indices[index] = index
    return indices
