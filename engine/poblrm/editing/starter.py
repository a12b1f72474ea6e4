"""The project and the designs that a user starts from."""

from collections.abc import Iterable

from poblrm.errors import InputError, Problem
from poblrm.grid import Factor, Grid, standard_orderings
from poblrm.methods import METHODS, Design
from poblrm.project import Project
from poblrm.rules import Rules, Threshold
from poblrm.trial import Trial
from poblrm.values import unique_name

DEFAULT_RULES = Rules(
    no_skipping=True, coherent=True, select_tried_only=True, stop_lowest=Threshold(probability=0.9)
)


def new_project() -> Project:
    """Two drugs at three levels, with the standard orderings and the default method."""
    levels = ("1", "2", "3")
    grid = Grid(factors=tuple(Factor(name=name, levels=levels) for name in ("Drug A", "Drug B")))
    trial = Trial(target=0.3, cohort_size=3, cohorts=15, start=1)
    return Project(
        title="Untitled trial",
        seed=2024,
        grid=grid,
        trial=trial,
        orderings=standard_orderings(grid),
        designs=(new_design(None, grid, trial),),
    )


def new_design(model: str | None, grid: Grid, trial: Trial, *, taken: Iterable[str] = ()) -> Design:
    """Named after its method, with the default rules. Refused if it cannot run the trial."""
    if not (method := METHODS.get(model or next(iter(METHODS)))):
        raise InputError(f'there is no model "{model}": choose from {", ".join(METHODS)}')
    if cause := method.refusal(grid, trial):
        raise InputError([Problem(("model",), cause)])
    design = method.starter(grid, trial).edit(name=unique_name(method.short_name, taken))
    return with_rules_of(design, DEFAULT_RULES)


def with_rules_of(design: Design, rules: Rules) -> Design:
    """With those of the rules that its method has."""
    return design.edit(rules={key: each for key, each in rules if key in design.rules.kinds()})
