"""The project and the designs that a user starts from.

The priors are the paper's for a 3 x 3 grid and a target of 0.3, stretched to the grid and the
target at hand. They work as they are, and are the place for a calibration to start.
"""

import math

from poblrm.errors import InputError
from poblrm.grid.grid import Factor, Grid
from poblrm.grid.ordering_sets import standard_orderings
from poblrm.methods.design import (
    Agent,
    Blrm2Design,
    Design,
    PoblrmDesign,
    PocrmDesign,
    design_problems,
)
from poblrm.methods.priors import InteractionPrior, NormalPrior, PowerPrior, Spacing
from poblrm.project.project import Project
from poblrm.rules.settings import Rules, Threshold
from poblrm.trial.plan import Trial
from poblrm.values.rounding import round_down

MODEL_NAMES = {"poblrm": "POBLRM", "pocrm": "POCRM", "blrm2": "2BLRM"}

DEFAULT_RULES = Rules(
    no_skipping=True, coherent=True, select_tried_only=True, stop_lowest=Threshold(probability=0.9)
)

_CONTROL_TOXICITY = 0.05
_WIDEST_SPACING = 0.1


def new_project() -> Project:
    """Two drugs at three levels, with the standard orderings and a POBLRM design."""
    levels = ("1", "2", "3")
    grid = Grid(factors=tuple(Factor(name=name, levels=levels) for name in ("Drug A", "Drug B")))
    trial = Trial(target=0.3, cohort_size=3, cohorts=15, start=1)
    return Project(
        title="Untitled trial",
        seed=2024,
        grid=grid,
        trial=trial,
        orderings=standard_orderings(grid),
        designs=(new_design("poblrm", grid, trial, MODEL_NAMES["poblrm"]),),
    )


def new_design(model: str, grid: Grid, trial: Trial, name: str) -> Design:
    """A working design with the default safety rules. Refused if the model cannot run the trial."""
    if model not in MODEL_NAMES:
        raise InputError(f'there is no model "{model}": choose from {", ".join(MODEL_NAMES)}')
    build = {"poblrm": _poblrm, "pocrm": _pocrm, "blrm2": _blrm2}[model]
    design: Design = build(grid, trial).edit(name=name, rules=DEFAULT_RULES)
    if problems := list(design_problems(design, grid, trial)):
        raise InputError(problems)
    return design


def control_prior_below(first: float) -> float:
    """A prior toxicity for the control, given the skeleton's first value."""
    return min(_CONTROL_TOXICITY, round_down(first / 2))


def logit(probability: float) -> float:
    return math.log(probability / (1 - probability))


def _poblrm(grid: Grid, trial: Trial) -> Design:
    aim = _aim(trial)
    first, mu1 = aim / 2, logit(aim) + 1.85
    if trial.excess:
        # Centred on the control, the slope alone sets the excess. With the usual prior the model
        # cannot part the lowest combination from the control, and the trial never stops.
        first, mu1 = (_CONTROL_TOXICITY + aim) / 2, logit(_CONTROL_TOXICITY)
    prior = NormalPrior(mu1=round(mu1, 1), mu2=-1, sigma1=1, sigma2=0.5)
    skeleton, control = _skeleton_and_control(grid, trial, first, odds=3)
    return PoblrmDesign(name="POBLRM", skeleton=skeleton, prior=prior, control_prior=control)


def _pocrm(grid: Grid, trial: Trial) -> Design:
    aim = _aim(trial)
    first, odds = aim / 3, 3
    if trial.control:
        # The control's patients hold the one parameter back. To stop, the skeleton must start well
        # clear of the control; to reach the top, it must be flatter.
        first, odds = max(aim / 2, min(0.7 * aim, 0.14)), 2
    if trial.excess:
        # The excess of p ^ t over (p ^ r) ^ t peaks near log(r) / e. The trial can stop only if
        # that peak is past the target, so put it a quarter beyond.
        peak = 1.25 * (aim - _CONTROL_TOXICITY)
        first = _CONTROL_TOXICITY ** math.exp(-math.e * peak)
    skeleton, control = _skeleton_and_control(grid, trial, first, odds)
    prior = PowerPrior(sigma=1)
    return PocrmDesign(name="POCRM", skeleton=skeleton, prior=prior, control_prior=control)


def _blrm2(grid: Grid, trial: Trial) -> Design:
    aim = _aim(trial)
    skeletons = (_spaced(aim / 4, aim, levels) for levels in (*grid.shape, 1)[:2])
    prior = NormalPrior(mu1=round(logit(aim / 4), 1), mu2=0, sigma1=1, sigma2=0.5)
    return Blrm2Design(
        name="2BLRM",
        agents=tuple(Agent(skeleton=skeleton, prior=prior) for skeleton in skeletons),
        # Any wider, and the highest combination can look safer than its neighbours, and never be
        # reached in a trial without DLTs.
        interaction=InteractionPrior(mu=0, sigma=0.1),
    )


def _aim(trial: Trial) -> float:
    """The absolute toxicity to centre the prior on, kept where a skeleton has room round it."""
    if trial.excess:
        return min(_CONTROL_TOXICITY + max(trial.target, 0.02), 0.95)
    return min(max(trial.target, 0.005), 0.95)


def _skeleton_and_control(
    grid: Grid, trial: Trial, first: float, odds: int
) -> tuple[Spacing, float | None]:
    """The skeleton rises from `first` to so many times the odds of the target."""
    aim = _aim(trial)
    skeleton = _spaced(first, odds * aim / (1 + (odds - 1) * aim), grid.size)
    if trial.excess:
        return skeleton, _CONTROL_TOXICITY
    return skeleton, control_prior_below(skeleton.first) if trial.control else None


def _spaced(first: float, last: float, size: int) -> Spacing:
    spacing = min((last - first) / max(size - 1, 1), _WIDEST_SPACING)
    return Spacing(first=round_down(first), spacing=round_down(spacing))
