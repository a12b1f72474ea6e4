"""The project and the designs that a user starts from."""

from collections.abc import Iterable, Sequence

from poblrm.errors import InputError, Problem
from poblrm.grid import Grid, standard_orderings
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
    factors = [
        {"name": f"Drug {letter}", "levels": [str(level + 1) for level in range(count)]}
        for letter, count in zip("ABCD", shape, strict=False)
    ]
    grid = Grid.parse({"factors": factors})
    trial = Trial.parse(
        {"target": target, "cohort_size": cohort_size, "cohorts": cohorts, "start": 1}
    )
    return Project(
        title="Untitled trial",
        seed=2024,
        grid=grid,
        trial=trial,
        orderings=standard_orderings(grid),
        designs=(new_design(model, grid, trial),),
    )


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
