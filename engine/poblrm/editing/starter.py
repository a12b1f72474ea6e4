"""The project and the designs that a user starts from, before any edit.

A *design* is a method, such as the POBLRM, with its prior and its safety rules. A method is named
here by `model`, its key in the project file, and None means the first method. A grid's *shape* is
the number of dose levels of each of its factors.
"""

import re
from collections.abc import Iterable, Sequence

from poblrm import limits
from poblrm.errors import InputError, Problem
from poblrm.grid import Grid, has_no_drug, standard_orderings
from poblrm.methods import METHODS, PREFERRED, Design
from poblrm.project import Project
from poblrm.trial import Trial
from poblrm.values import unique_name

_DEFAULT_TITLE = "Untitled trial"
_DEFAULT_SEED = 2024
"""The seed of a new project. Any number would do."""


def new_project(
    shape: Sequence[int] = (3, 3),
    target: float = 0.3,
    cohort_size: int = 3,
    cohorts: int = 15,
    model: str | None = None,
) -> Project:
    """Return a project of drugs with numbered levels, with one design and no scenarios."""
    factors = [{"name": name, "levels": levels} for name, levels in numbered_levels(shape).items()]
    trial = Trial.parse(
        {"target": target, "cohort_size": cohort_size, "cohorts": cohorts, "start": 1}
    )
    return project_on(Grid.parse({"factors": factors}), trial, model)


def with_preferred_design(project: Project) -> Project:
    """Return a new project as the window starts it, with the preferred method's design first.

    That method is the POBLRM over all orderings. Nothing is added if it cannot run the trial, or
    would be slow to simulate.
    """
    grid, trial = project.grid, project.trial
    if PREFERRED.refusal(grid, trial) or PREFERRED.is_slow_on(grid):
        return project
    return project.edit(designs=(default_design(PREFERRED, grid, trial), *project.designs))


def project_on(grid: Grid, trial: Trial, model: str | None) -> Project:
    """Return a project for this grid and trial, with the standard orderings and one design."""
    return Project(
        title=_DEFAULT_TITLE,
        seed=_DEFAULT_SEED,
        grid=grid,
        trial=trial,
        orderings=standard_orderings(grid),
        designs=(new_design(model, grid, trial),),
    )


def without_drugless_cells(grid: Grid) -> Grid:
    """Return the grid with every cell left out that holds no drug at all, such as 0 mg + 0 mg."""
    drugless = [grid.levels_at(cell) for cell in grid.cells if has_no_drug(grid, cell)]
    return grid.edit(left_out=[*grid.left_out, *drugless])


def shape_in(text: str) -> tuple[int, ...]:
    """Return the shape in a text such as "4x3" or "4 × 3 × 2", or raise `InputError`."""
    parts = re.split(r" ?[x×] ?", text.lower())
    are_counts = all(re.fullmatch(r"[1-9][0-9]{0,2}", part) for part in parts)
    if len(parts) > limits.FACTORS or not are_counts:
        raise InputError(
            f'must be the levels of 1 to {limits.FACTORS} factors, such as 4x3, not "{text}"',
            "levels",
        )
    return tuple(map(int, parts))


def numbered_levels(shape: Sequence[int]) -> dict[str, list[str]]:
    """Return stand-in names and levels for a grid of this shape: {"Drug A": ["1", "2"], ...}."""
    return {
        f"Drug {letter}": [str(level + 1) for level in range(count)]
        for letter, count in zip("ABCD", shape, strict=False)
    }


def new_design(model: str | None, grid: Grid, trial: Trial, *, taken: Iterable[str] = ()) -> Design:
    """Return a design of this method, with its default prior and rules.

    It is named after the method, with a number if that name is `taken`. `InputError` is raised if
    there is no such method, or if it cannot run the trial.
    """
    first_model = next(iter(METHODS))
    method = METHODS.get(model or first_model)
    if not method:
        raise InputError(f'there is no model "{model}": choose from {", ".join(METHODS)}')
    cause = method.refusal(grid, trial)
    if cause:
        raise InputError([Problem(("model",), cause)])
    return default_design(method, grid, trial).edit(name=unique_name(method.short_name, taken))


def default_design(method: type[Design], grid: Grid, trial: Trial) -> Design:
    """Return a method's design with its default name, prior and rules. It must suit the trial."""
    design = method.starter(grid, trial)
    return design.edit(rules=design.starter_rules(trial))


def with_rules_of(design: Design, other: Design) -> Design:
    """Return the design with another's rules, less any that its own method does not have.

    A method's `comes_with` names the rules that are part of it, as the decision table is part of
    the POBLRM over all orderings. Such a rule of either method stays as `design` has it.
    """
    usable = {key: settings for key, settings in other.rules if key in design.rules.kinds()}
    own = {key: getattr(design.rules, key) for key in (*design.comes_with, *other.comes_with)}
    return design.edit(rules=usable | own)
