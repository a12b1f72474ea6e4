"""The project and the designs that a user starts from."""

import re
from collections.abc import Iterable, Sequence

from poblrm import limits
from poblrm.errors import InputError, Problem
from poblrm.grid import Grid, has_no_drug, standard_orderings
from poblrm.methods import METHODS, Design
from poblrm.project import Project
from poblrm.rules import Rules
from poblrm.trial import Trial
from poblrm.values import unique_name


def new_project(
    shape: Sequence[int] = (3, 3),
    target: float = 0.3,
    cohort_size: int = 3,
    cohorts: int = 15,
    model: str | None = None,
) -> Project:
    """Drugs with so many levels, the standard orderings, and one design."""
    factors = [{"name": name, "levels": each} for name, each in numbered_levels(shape).items()]
    trial = Trial.parse(
        {"target": target, "cohort_size": cohort_size, "cohorts": cohorts, "start": 1}
    )
    return project_on(Grid.parse({"factors": factors}), trial, model)


def project_on(grid: Grid, trial: Trial, model: str | None) -> Project:
    """A cell with no drug at all is left out."""
    empty = [grid.levels_at(cell) for cell in grid.cells if has_no_drug(grid, cell)]
    grid = grid.edit(left_out=[*grid.left_out, *empty])
    return Project(
        title="Untitled trial",
        seed=2024,
        grid=grid,
        trial=trial,
        orderings=standard_orderings(grid),
        designs=(new_design(model, grid, trial),),
    )


def shape_in(text: str) -> tuple[int, ...]:
    parts = re.split(r" ?[x×] ?", text.lower())
    if len(parts) > limits.FACTORS or not all(
        re.fullmatch(r"[1-9][0-9]{0,2}", each) for each in parts
    ):
        raise InputError(
            f'must be the levels of 1 to {limits.FACTORS} factors, such as 4x3, not "{text}"',
            "levels",
        )
    return tuple(map(int, parts))


def numbered_levels(shape: Sequence[int]) -> dict[str, list[str]]:
    return {
        f"Drug {letter}": [str(level + 1) for level in range(count)]
        for letter, count in zip("ABCD", shape, strict=False)
    }


def new_design(model: str | None, grid: Grid, trial: Trial, *, taken: Iterable[str] = ()) -> Design:
    """Named after its method, with the default rules. Refused if it cannot run the trial."""
    if not (method := METHODS.get(model or next(iter(METHODS)))):
        raise InputError(f'there is no model "{model}": choose from {", ".join(METHODS)}')
    if cause := method.refusal(grid, trial):
        raise InputError([Problem(("model",), cause)])
    design = method.starter(grid, trial).edit(name=unique_name(method.short_name, taken))
    return design.edit(rules=design.starter_rules(trial))


def with_rules_of(design: Design, rules: Rules) -> Design:
    """With those of the rules that its method has."""
    return design.edit(rules={key: each for key, each in rules if key in design.rules.kinds()})
