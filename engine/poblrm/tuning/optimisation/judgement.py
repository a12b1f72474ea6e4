"""Deciding, from an optimisation's validation, whether its result may replace the start.

The *start* is the user's design, and the *comparator* is BOIN. Designs are compared in several
measures, in the project's own scenarios and in random ones. A gap is *clear* if it is larger than
its paired 95% margin. A *blind spot* is a scenario with a *large* loss to the start: over ten
points of the probability of correct selection (PCS), or half of it. The *design check* follows a
design through made-up trials, and warns of odd behaviour. The words for all this are in `verdict`.
"""

from enum import IntEnum
from typing import NamedTuple

from poblrm.project import Comparison, Role, Validation
from poblrm.tuning.optimisation.merit import DIRECTIONS
from poblrm.tuning.scenario_losses import ScenarioLoss, scenario_losses

MATTERS = 0.005
"""A gain of half a percentage point or less is no reason to change a design, however sure it is."""
MATTERS_ELSEWHERE = 0.01
"""A clear loss of more than this on random scenarios means that a design is tuned too closely to
the project's own."""
_VISIBLE = 0.0005
"""A smaller gap is printed as 0.0 points."""
_NOTABLE_SCENARIO_LOSS = 0.05
"""A greater loss of PCS in one scenario is reported. Only a large one bars the result."""


class Measure(IntEnum):
    """The index of each of a `Comparison`'s figures. PCS is how often selection is correct."""

    PCS = 0
    TREATED_AT_OVERDOSE = 1
    SELECTS_OVERDOSE = 2
    CORRECT_STOPS = 3
    GEOMETRIC_PCS = 4
    """Only on the random scenarios, where `PCS` is the arithmetic mean."""


class ClearGaps(NamedTuple):
    """The measures in which one design is clearly better than another, and clearly worse."""

    ahead: list[Measure]
    behind: list[Measure]


class Judgement(NamedTuple):
    """What speaks for and against replacing the start by the optimised design."""

    gains: list[Measure]
    """The measures in which it is clearly better, by over `MATTERS`, in the project's scenarios."""
    losses: list[Measure]
    """The measures in which it is clearly worse there. Stops count only beyond `MATTERS`."""
    blind_spots: list[ScenarioLoss]
    losses_elsewhere: list[Measure]
    """Those in which it is clearly worse, by over `MATTERS_ELSEWHERE`, in random scenarios."""
    cautions: tuple[str, ...]
    """The design check's warnings about it, if they outnumber those about the start."""

    @property
    def adopt(self) -> bool:
        """Whether it may replace the start: it gains something, and nothing speaks against it."""
        against = (self.losses, self.blind_spots, self.losses_elsewhere, self.cautions)
        return bool(self.gains) and not any(against)


def judge(validation: Validation) -> Judgement:
    """Return where the optimised design gains on the start, and where it loses."""
    mattering = clear_gaps(validation.own, "optimised", "start", MATTERS)
    # Any clear loss counts against the result, except in correct stops. Those come from only a
    # scenario or two, where a gap of a few trials in a thousand can already be clear. So a loss in
    # them counts only if it is also over `MATTERS`.
    losses = [
        measure
        for measure in clear_gaps(validation.own, "optimised", "start").behind
        if measure != Measure.CORRECT_STOPS or measure in mattering.behind
    ]
    by_scenario = notable_losses(validation, "optimised", "start")
    elsewhere = clear_gaps(validation.random, "optimised", "start", MATTERS_ELSEWHERE)
    return Judgement(
        gains=mattering.ahead,
        losses=losses,
        blind_spots=[loss for loss in by_scenario if loss.is_large],
        losses_elsewhere=elsewhere.behind,
        cautions=validation.cautions,
    )


def clear_gaps(
    comparison: Comparison, first: Role, second: Role, least: float = _VISIBLE
) -> ClearGaps:
    """Return where the first design is ahead and behind, beyond both chance and `least`."""
    ahead, behind = [], []
    gaps = comparison.figure_gaps(first, second)
    # A direction is 1 where more is better, and -1 where less is. `DIRECTIONS` covers the first
    # four measures, and the fifth, the geometric mean PCS, goes the same way as PCS.
    directions = (*DIRECTIONS, DIRECTIONS.pcs)
    for measure, direction, gap in zip(Measure, directions, gaps, strict=True):
        if gap is None or abs(gap.value) <= max(gap.margin(), least):
            continue
        if direction * gap.value > 0:
            ahead.append(measure)
        else:
            behind.append(measure)
    return ClearGaps(ahead, behind)


def notable_losses(validation: Validation, design: Role, rival: Role) -> list[ScenarioLoss]:
    """Return the project's scenarios with a large loss of PCS, or one of over five points."""
    roles = validation.own.roles
    losses = scenario_losses(validation.results, roles.index(design), roles.index(rival))
    return [loss for loss in losses if loss.is_large or loss.size > _NOTABLE_SCENARIO_LOSS]
