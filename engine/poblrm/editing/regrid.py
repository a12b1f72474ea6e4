"""Moves a project to a new grid, with everything following its doses.

Stored results hold their own grid, so they stay readable and are left alone.
"""

from itertools import islice

import numpy as np

from poblrm import limits
from poblrm.editing import edited
from poblrm.errors import InputError
from poblrm.grid import (
    CONTROL,
    Grid,
    Ordering,
    all_orderings,
    has_no_drug,
    order_fault,
    orders,
    standard_orderings,
)
from poblrm.methods import Design, Relevel
from poblrm.project import Project
from poblrm.scenario_sets import renumbered_name
from poblrm.trial import Cohort, Scenario
from poblrm.values import uniquely_named

_FILL_STEP = 0.1


def regrid(project: Project, grid: Grid, move: Relevel) -> edited.Edited:
    grid, drugless = _with_some_drug(project, grid, move)
    if grid.size < 2 <= project.grid.size:
        raise InputError("the grid needs at least two combinations")
    project, notes = edited.runnable_designs(project, grid, project.trial)
    notes += ["A combination of no drug at all is left out."] * drugless
    change = _Change(project, grid, move)
    conduct = project.conduct.edit(cohorts=change.cohorts())
    trial = project.trial.edit(start=change.start())
    orderings, scenarios = change.orderings(project.orderings), change.scenarios()
    own = [each.own_orderings and change.orderings(each.own_orderings) for each in project.designs]
    notes += dict.fromkeys(change.notes)
    designs = [_refit(design, project, grid, move, notes) for design in project.designs]
    designs = [
        each.edit(orderings=its) if its else each for each, its in zip(designs, own, strict=True)
    ]
    if conduct.cohorts and (change.added or change.removed or change.reordered):
        notes.append(
            "The trial is under way: its cohorts keep their doses, but the estimates and the "
            "next recommendation may change."
        )
    moved = project.edit(
        grid=grid,
        trial=trial,
        orderings=orderings,
        designs=designs,
        scenarios=scenarios,
        conduct=conduct,
    )
    return edited.Edited(moved, tuple(notes))


def _with_some_drug(project: Project, grid: Grid, move: Relevel) -> tuple[Grid, bool]:
    """Also says whether a cell had to be left out. One that has gained a drug comes back."""
    old = project.grid
    given = {
        move(old.cells[each.combination - 1])
        for each in project.conduct.cohorts
        if each.combination
    }
    empty = [
        grid.levels_at(cell) for cell in grid.cells if has_no_drug(grid, cell) and cell not in given
    ]
    were_empty = (move(cell) for cell in map(old.cell_at, old.left_out) if has_no_drug(old, cell))
    filled = [grid.levels_at(cell) for cell in were_empty if cell and not has_no_drug(grid, cell)]
    kept = [levels for levels in grid.left_out if levels not in filled]
    return grid.edit(left_out=[*kept, *empty]), bool(empty)


def _refit(design: Design, project: Project, grid: Grid, move: Relevel, notes: list[str]) -> Design:
    fresh = edited.restarted(design, project, grid, project.trial)
    if fresh and fresh != design:
        notes.append(f'"{design.name}" has the default skeleton for the new grid.')
    return fresh or design.regridded(project.grid, grid, move, notes)


class _Change:
    def __init__(self, project: Project, grid: Grid, move: Relevel) -> None:
        self.project, self.grid = project, grid
        self.notes: list[str] = []
        numbers = {cell: number for number, cell in enumerate(grid.cells, 1)}
        places = enumerate(map(move, project.grid.cells), 1)
        kept = {old: numbers[cell] for old, cell in places if cell is not None and cell in numbers}
        self.renumber = {CONTROL: CONTROL} | kept
        self.added = sorted(set(numbers.values()) - set(kept.values()))
        self.removed = len(kept) < project.grid.size
        old, new = (np.array(list(each), dtype=int) - 1 for each in (kept, kept.values()))
        self.reordered = bool((project.grid.below[old][:, old] != grid.below[new][:, new]).any())

    def cohorts(self) -> list[Cohort]:
        cohorts = self.project.conduct.cohorts
        for number, cohort in enumerate(cohorts, 1):
            if cohort.combination not in self.renumber:
                dose = self.project.grid.label(cohort.combination)
                raise InputError(f"cohort {number} was given {dose}, so it must stay in the grid")
        return [cohort.edit(combination=self.renumber[cohort.combination]) for cohort in cohorts]

    def start(self) -> int:
        old = self.project.trial.start
        start = self.renumber.get(old, self.grid.lowest[0])
        label = self.grid.label(start)
        if old not in self.renumber:
            self.notes.append(
                f"The start is gone from the grid, so the trial now starts at {label}."
            )
        elif old in self.project.grid.lowest and start not in self.grid.lowest:
            self.notes.append(
                f"The start is still {label}, which is no longer a lowest combination."
            )
        return start

    def orderings(self, old: tuple[Ordering, ...]) -> tuple[Ordering, ...]:
        followed = {each: self._follow(each.order) for each in old}
        if remade := self._standard_anew(followed) or self._all_anew(old):
            return remade
        sound = {each: new for each, new in followed.items() if not order_fault(self.grid, new)}
        if not sound:
            self.notes.append("No ordering fits the new grid, so the standard ones replace them.")
            return standard_orderings(self.grid)
        if lost := [each.name for each in old if each not in sound]:
            self.notes.append(
                f"Deleted the orderings that contradict the new grid: {edited.quoted(lost)}."
            )
        if self.added:
            self.notes.append("Each ordering has the new combinations as late as the grid allows.")
        return self._merged(sound)

    def _standard_anew(self, followed: dict[Ordering, tuple[int, ...]]) -> tuple[Ordering, ...]:
        """Empty unless the project had the standard set, and any weights can go by name."""
        old = tuple(followed)
        if tuple(each.edit(prior=1.0) for each in old) != standard_orderings(self.project.grid):
            return ()
        new, weights = standard_orderings(self.grid), {each.name: each.prior for each in old}
        weighted = len(set(weights.values())) > 1
        if weighted and list(weights) != [each.name for each in new]:
            return ()
        by_name = {each.name: order for each, order in followed.items()}
        differs = any(by_name.get(each.name) != each.order for each in new)
        if self.added or self.reordered or (self.removed and differs):
            kept = ", and keep their weights" * weighted
            self.notes.append(f"The standard orderings were made anew for this grid{kept}.")
        return tuple(each.edit(prior=weights.get(each.name, old[0].prior)) for each in new)

    def _all_anew(self, old: tuple[Ordering, ...]) -> tuple[Ordering, ...]:
        """Empty unless the project had every ordering, equally weighted, and can have again."""
        if not (self.added or self.removed or self.reordered):
            return ()
        if _orderings_past(self.project.grid, len(old)) or old != all_orderings(self.project.grid):
            return ()
        if _orderings_past(self.grid, limits.ORDERINGS):
            self.notes.append("The new grid allows too many orderings to use them all.")
            return ()
        self.notes.append("The orderings are again all that the grid allows.")
        return all_orderings(self.grid)

    def _follow(self, order: tuple[int, ...]) -> tuple[int, ...]:
        new, below = [self.renumber[c] for c in order if c in self.renumber], self.grid.below
        for added in self.added:
            higher = np.flatnonzero(below[added - 1, np.array(new, dtype=int) - 1])
            new.insert(higher[0] if higher.size else len(new), added)
        return tuple(new)

    def _merged(self, followed: dict[Ordering, tuple[int, ...]]) -> tuple[Ordering, ...]:
        """Orderings that differed only in what was removed become one."""
        if not self.removed:
            return tuple(each.edit(order=order) for each, order in followed.items())
        found: dict[tuple[int, ...], Ordering] = {}
        for each, order in followed.items():
            twin = found.get(order)
            found[order] = (
                twin.edit(prior=twin.prior + each.prior) if twin else each.edit(order=order)
            )
        if len(found) < len(followed):
            self.notes.append("Orderings that became the same were merged, adding their weights.")
        return tuple(found.values())

    def scenarios(self) -> tuple[Scenario, ...]:
        old = self.project.scenarios
        new = uniquely_named(
            (
                renumbered_name(each.name, self.renumber),
                each.edit(toxicity=self._toxicity(each), correct=self._answer(each)),
            )
            for each in old
        )
        if cut := [a.name for a, b in zip(old, new, strict=True) if _count(a) != _count(b)]:
            self.notes.append(f"A hand-set correct combination is gone from {edited.quoted(cut)}.")
        if new and self.reordered:
            self.notes.append("Toxicities stayed with their doses: check that they still rise.")
        if new and self.removed:
            self.notes.append("The scenarios lost the removed combinations: check their answers.")
        if new and self.added:
            self.notes.append(
                "The new combinations' toxicities were filled in from their neighbours, and the "
                f'scenarios are marked "{edited.FILLED_IN}": check them, or generate a new set.'
            )
            return edited.marked_filled_in(new)
        return new

    def _answer(self, scenario: Scenario) -> tuple[int, ...] | None:
        if not scenario.correct:
            return scenario.correct
        # An emptied list would come to mean that stopping is correct.
        return tuple(self.renumber[arm] for arm in scenario.correct if arm in self.renumber) or None

    def _toxicity(self, scenario: Scenario) -> tuple[float, ...]:
        values, below = np.full(self.grid.size, np.nan), self.grid.below
        for old, value in enumerate(scenario.toxicity, 1):
            if old in self.renumber:
                values[self.renumber[old] - 1] = value
        for added in self.added:
            known = ~np.isnan(values)
            lower, higher = values[below[:, added - 1] & known], values[below[added - 1] & known]
            floor = float(lower.max(initial=scenario.control or 0.0))
            ceiling = float(higher.min(initial=1.0))
            value = (floor + ceiling) / 2
            if lower.size and not higher.size:
                value = min(value, floor + _FILL_STEP)
            elif higher.size and not lower.size:
                value = max(value, ceiling - _FILL_STEP)
            values[added - 1] = _shortest_between(value, floor, ceiling)
        return tuple(values.tolist())


def _orderings_past(grid: Grid, count: int) -> bool:
    return next(islice(orders(grid), count, None), None) is not None


def _count(scenario: Scenario) -> int:
    return len(scenario.correct or ())


def _shortest_between(value: float, floor: float, ceiling: float) -> float:
    rounded = (round(value, digits) for digits in range(2, 7))
    return next((each for each in rounded if floor < each < ceiling), round(value, 12))
