"""A design: a model, its prior and its rules."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from poblrm.errors import Problem
from poblrm.grid.grid import Grid
from poblrm.methods.priors import (
    InteractionPrior,
    NormalPrior,
    PowerPrior,
    PriorToxicity,
    PseudoPrior,
    Skeleton,
    pseudo_prior_problems,
    skeleton_fault,
    skeleton_values,
)
from poblrm.rules.settings import Rules
from poblrm.trial.plan import Trial
from poblrm.values.messages import branch
from poblrm.values.value import Name, Value


class PoblrmDesign(Value):
    name: Name
    model: Literal["poblrm"] = "poblrm"
    skeleton: Skeleton
    prior: NormalPrior
    pseudo_prior: PseudoPrior | None = None
    """Typed. None means that it is matched to the normal prior."""
    estimate: Literal["normal-mean", "pseudo-mode"] = "normal-mean"
    ordering_selection: Literal["aic", "marginal-likelihood"] = "aic"
    control_prior: PriorToxicity | None = None
    rules: Rules = Rules()

    def problems(self) -> Iterator[Problem]:
        if self.pseudo_prior:
            yield from pseudo_prior_problems(self.pseudo_prior)


class PocrmDesign(Value):
    name: Name
    model: Literal["pocrm"] = "pocrm"
    skeleton: Skeleton
    prior: PowerPrior
    control_prior: PriorToxicity | None = None
    rules: Rules = Rules()


class Agent(Value):
    skeleton: Skeleton
    prior: NormalPrior


class Blrm2Design(Value):
    name: Name
    model: Literal["blrm2"] = "blrm2"
    agents: Annotated[tuple[Agent, ...], Field(min_length=2, max_length=2)]
    interaction: InteractionPrior
    rules: Rules = Rules()


def _model_of(data: object) -> str:
    model = data.get("model") if isinstance(data, dict) else getattr(data, "model", None)
    return branch(str(model))


Design = Annotated[
    Annotated[PoblrmDesign, Tag(branch("poblrm"))]
    | Annotated[PocrmDesign, Tag(branch("pocrm"))]
    | Annotated[Blrm2Design, Tag(branch("blrm2"))],
    Discriminator(
        _model_of,
        custom_error_type="unknown_model",
        custom_error_message='needs a "model" of "poblrm", "pocrm" or "blrm2"',
    ),
]


def design_problems(design: Design, grid: Grid, trial: Trial) -> Iterator[Problem]:
    """Where a design does not suit the grid or the trial."""
    if design.rules.eliminate and trial.excess:
        yield Problem(("rules", "eliminate"), "works only with a target on the absolute scale")
    if isinstance(design, Blrm2Design):
        yield from _blrm2_problems(design, grid, trial)
        return
    if isinstance(design, PoblrmDesign) and grid.size < 2:
        yield Problem(("model",), "the POBLRM needs at least two combinations")
    elif fault := skeleton_fault(design.skeleton, grid.size):
        yield Problem(("skeleton",), fault)
    elif fault := _control_prior_fault(design, grid, trial):
        yield Problem(("control_prior",), fault)


def _control_prior_fault(
    design: PoblrmDesign | PocrmDesign, grid: Grid, trial: Trial
) -> str | None:
    if design.control_prior is None:
        return "is missing, and the trial has a control arm" if trial.control else None
    if not trial.control:
        return "is given, but the trial has no control arm"
    first = skeleton_values(design.skeleton, grid.size)[0]
    if design.control_prior >= first:
        return f"must be below the skeleton's first value, {first:g}, not {design.control_prior:g}"
    return None


def _blrm2_problems(design: Blrm2Design, grid: Grid, trial: Trial) -> Iterator[Problem]:
    if len(grid.factors) != 2:
        yield Problem(("model",), f"the 2BLRM needs two factors, not {len(grid.factors)}")
    elif trial.control:
        yield Problem(("model",), "the 2BLRM has no control arm")
    else:
        for index, (agent, levels) in enumerate(zip(design.agents, grid.shape, strict=True)):
            if fault := skeleton_fault(agent.skeleton, levels):
                yield Problem(("agents", index, "skeleton"), fault)
