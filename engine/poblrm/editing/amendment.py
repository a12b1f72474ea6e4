"""What an amendment of the design would do to the estimates and the advice of a trial under way.

An amendment can move the advice though no patient's data change. A new top level, for example,
stretches a skeleton over more combinations. It also renumbers them, so the combinations before and
after are matched by their doses.

An *arm* is a combination or the control. A *cell* is a zero-based level of each factor, and a
factor is a drug or a schedule. A *skeleton* is the prior toxicities of the combinations.
"""

from collections.abc import Iterator
from typing import NamedTuple

from poblrm.conduct import Recommendation, recommend
from poblrm.editing.grid_change import grid_change
from poblrm.errors import InputError
from poblrm.grid import CONTROL, Cell, Factor
from poblrm.methods import Relevel
from poblrm.project import Project


class ArmChange(NamedTuple):
    """One arm, with its number on each side of the amendment, or None where that grid lacks it."""

    label: str
    before: int | None
    after: int | None


class AmendmentPreview(NamedTuple):
    """The recommendations before and after an amendment, and how their arms correspond."""

    before: Recommendation
    after: Recommendation
    arms: tuple[ArmChange, ...]
    """Those of the new grid in its order, and then any that are removed."""

    @property
    def changes_advice(self) -> bool:
        """Whether other doses are advised, or the trial is told otherwise to stop or to wait."""
        before, after = self.before, self.after
        if (before.stop, before.waits) != (after.stop, after.waits):
            return True
        if before.combination is None or after.combination is None:
            return before.combination != after.combination
        pairs = [(arm.before, arm.after) for arm in self.arms]
        return (before.combination, after.combination) not in pairs


def preview_amendment(before: Project, after: Project) -> AmendmentPreview:
    """Return the advice on a trial's cohorts as it stands, beside that after an amendment.

    Raises `InputError` if either design's model cannot be fitted.
    """
    try:
        advice = recommend(before), recommend(after)
    except ArithmeticError as error:
        raise InputError(f"the model failed on these data: {error}") from error
    return AmendmentPreview(*advice, tuple(_matched_arms(before, after)))


def _matched_arms(before: Project, after: Project) -> Iterator[ArmChange]:
    """Yield every arm of either project once."""
    if before.trial.control or after.trial.control:
        yield ArmChange(
            after.grid.label(CONTROL),
            CONTROL if before.trial.control else None,
            CONTROL if after.trial.control else None,
        )
    new_numbers = grid_change(before.grid, after.grid, _move_by_doses(before, after)).new_numbers
    old_numbers = {new: old for old, new in new_numbers.items()}
    for number in range(1, after.grid.size + 1):
        yield ArmChange(after.grid.label(number), old_numbers.get(number), number)
    for number in range(1, before.grid.size + 1):
        if number not in new_numbers:
            yield ArmChange(before.grid.label(number), number, None)


def _move_by_doses(before: Project, after: Project) -> Relevel:
    """Return the function that gives an old cell's place in the new grid, by its doses.

    A factor that only one of the grids has counts as held at the level that the patients had.
    """
    old_factors, new_factors = before.grid.factors, after.grid.factors
    factor_places = _places(
        [each.name for each in old_factors], [each.name for each in new_factors]
    )
    old_given, new_given = _a_given_cell(before), _a_given_cell(after)

    def move(cell: Cell) -> Cell | None:
        moved = list(new_given)
        for factor, (level, place) in enumerate(zip(cell, factor_places, strict=True)):
            if place is None:
                if level != old_given[factor]:
                    return None
                continue
            new_level = _level_place(old_factors[factor], new_factors[place], level)
            if new_level is None:
                return None
            moved[place] = new_level
        return tuple(moved)

    return move


def _level_place(old: Factor, new: Factor, level: int) -> int | None:
    """Return the index that a level has once its factor is edited, or None if it is gone."""
    return _places(list(old.levels), list(new.levels))[level]


def _places(old: list[str], new: list[str]) -> list[int | None]:
    """Return each old name's index among the new ones, or None if it is gone.

    A name that was typed over, in a list that kept its length, keeps its place. So from ["10",
    "20"] to ["10", "25"] the answer is [0, 1], but from ["10", "20"] to ["20", "30"] it is [None,
    0].
    """
    places: list[int | None] = []
    for index, name in enumerate(old):
        if name in new:
            places.append(new.index(name))
        elif len(new) == len(old) and new[index] not in old:
            places.append(index)
        else:
            places.append(None)
    return places


def _a_given_cell(project: Project) -> Cell:
    """Return the cell of the first cohort that had a combination, or else that of the start."""
    given = (each.combination for each in project.conduct.cohorts if each.combination != CONTROL)
    return project.grid.cells[next(given, project.trial.start) - 1]
