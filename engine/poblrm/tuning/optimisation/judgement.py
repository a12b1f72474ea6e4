"""Deciding, from an optimisation's validation, whether its result may replace the start.

The *start* is the user's design, and the *comparator* is BOIN. Designs are compared on four
measures, in the project's own scenarios and in random ones. A gap is *clear* if it is larger than
its paired 95% margin and than some least size. The words for all this are in `verdict`.
"""

from enum import IntEnum
from typing import NamedTuple

from poblrm.project import Comparison, Results, Role, Validation
from poblrm.tuning.optimisation.merit import DIRECTIONS

MATTERS = 0.005
"""A gap of less than half a point is called level, however sure it is."""
MATTERS_ELSEWHERE = 0.01
"""The loss on random scenarios at which a design counts as tuned too closely to its own."""
_NOTABLE_SCENARIO_LOSS = 0.05


class Measure(IntEnum):
    """The index of each of the `Measures`. PCS is the probability of correct selection."""

    PCS = 0
    TREATED_AT_OVERDOSE = 1
    SELECTS_OVERDOSE = 2
    CORRECT_STOPS = 3


class ClearGaps(NamedTuple):
    """The measures in which one design is clearly better than another, and clearly worse."""

    ahead: list[Measure]
    behind: list[Measure]


class Judgement(NamedTuple):
    """How the optimised design stands beside the start."""

    gains: list[Measure]
    """Where it is clearly better, in the project's scenarios."""
    losses: list[Measure]
    """Where it is worse there, beyond chance."""
    losses_elsewhere: list[Measure]
    """Where it is clearly worse in the random scenarios."""
    cautions: tuple[str, ...]
    """The design check's warnings about it, if they outnumber those about the start."""

    @property
    def adopt(self) -> bool:
        """Whether it may replace the start: it is better in something, and worse in nothing."""
        return bool(self.gains) and not (self.losses or self.losses_elsewhere or self.cautions)


class ScenarioLoss(NamedTuple):
    """A scenario in which the optimised design has a lower PCS than the start."""

    scenario: str
    optimised_pcs: float
    start_pcs: float


def judge(validation: Validation) -> Judgement:
    """Return where the optimised design gains on the start, and where it loses.

    A gain must be clear. For a loss in the project's scenarios, being beyond chance is enough.
    """
    clear = clear_gaps(validation.own, "optimised", "start", MATTERS)
    beyond_chance = clear_gaps(validation.own, "optimised", "start", least=0.0)
    # Stops rest on a scenario or two, where a few trials in a thousand already count as sure.
    losses = [
        measure
        for measure in beyond_chance.behind
        if measure != Measure.CORRECT_STOPS or measure in clear.behind
    ]
    elsewhere = clear_gaps(validation.random, "optimised", "start", MATTERS_ELSEWHERE)
    return Judgement(clear.ahead, losses, elsewhere.behind, validation.cautions)


def beside_comparator(comparison: Comparison, role: Role) -> ClearGaps:
    """Return where the optimised design, or the start, is clearly ahead of BOIN and behind it."""
    return clear_gaps(comparison, role, "comparator", MATTERS)


def clear_gaps(comparison: Comparison, first: Role, second: Role, least: float) -> ClearGaps:
    """Return where the first design is ahead and behind, beyond both chance and `least`."""
    ahead, behind = [], []
    gaps = comparison.gap(first, second)
    for measure, direction, gap in zip(Measure, DIRECTIONS, gaps, strict=True):
        if gap is None or abs(gap.value) <= max(gap.margin(), least):
            continue
        if direction * gap.value > 0:
            ahead.append(measure)
        else:
            behind.append(measure)
    return ClearGaps(ahead, behind)


def worst_scenario_loss(results: Results) -> ScenarioLoss | None:
    """Return the scenario that loses the most PCS, if it loses five points, beyond chance.

    A mean can hold level while one scenario pays for the rest.
    """
    # Their places among the designs of a validation.
    optimised, start = 0, 1
    losses = results.differences(start, optimised)
    pairs = zip(losses, results.designs[start].scenarios, strict=True)
    loss, scenario = max(pairs, key=lambda pair: pair[0].value)
    if loss.value <= max(_NOTABLE_SCENARIO_LOSS, loss.margin()):
        return None
    return ScenarioLoss(scenario.name, scenario.pcs - loss.value, start_pcs=scenario.pcs)
