"""The merit of a design: the one number that an optimisation raises.

It is made of the four `Measures`, each a mean over scenarios: the probability of correct selection
(PCS), the share of patients treated at an overdose, the share of trials that select an overdose,
and correct stops. A design also pays for its *excess loss*, which is what it gives up in single
scenarios. The *start* is the user's design, and the *comparator* is BOIN.

Measures and merits are proportions, and a *point* is 0.01. The constants below are this program's
own choices. They steer the search, but the test for adopting its result uses only `DIRECTIONS`.

An *overdose* is a combination whose true toxicity is above the target. *Correct stops* are the
share of trials that stop, in the scenarios where that is correct. A *round* of the search runs some
designs on the same patients, and a `Tried` holds one design's measures and excess loss in a round.
The *validation* simulates the search's winner again, on fresh patients.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from poblrm.project import Estimate, Measures, Tried
from poblrm.tuning.scenario_losses import large_loss_from


class ByMeasure(NamedTuple):
    """A constant for each of the `Measures`, in their order."""

    pcs: float
    treated_at_overdose: float
    selects_overdose: float
    correct_stops: float


DIRECTIONS = ByMeasure(pcs=1, treated_at_overdose=-1, selects_overdose=-1, correct_stops=1)
"""1 where more is better, and -1 where less is."""

_WORTH = ByMeasure(pcs=1.0, treated_at_overdose=0.1, selects_overdose=0.05, correct_stops=0.0)
"""The merit gained for each unit by which a measure improves."""

_START_PENALTY = ByMeasure(
    pcs=1.0, treated_at_overdose=3.0, selects_overdose=2.0, correct_stops=3.0
)
"""The merit lost for each unit behind the start. It is steep, so that falling behind never pays."""
_LEAD_OVER_START = ByMeasure(
    pcs=0.0, treated_at_overdose=0.0, selects_overdose=0.0, correct_stops=-0.002
)
"""How far ahead of the start a design must be to pay no penalty. Stops may be a little behind,
since they differ by this much through chance alone."""

_COMPARATOR_PENALTY = ByMeasure(
    pcs=0.3, treated_at_overdose=1.0, selects_overdose=0.15, correct_stops=0.02
)
"""The merit lost for each unit short of the comparator and its lead. It is milder than the start's,
as the comparator is only an aim."""
_LEAD_OVER_COMPARATOR = ByMeasure(
    pcs=0.006, treated_at_overdose=0.006, selects_overdose=0.006, correct_stops=0.006
)
"""How far ahead of the comparator a design must be to pay no penalty. If the search aimed exactly
at the comparator, half of its results would fall just short."""

_ALLOWED_SHARE_OF_LARGE_LOSS = 0.6
"""The share of a large loss that one scenario may suffer without penalty. A large loss, which the
validation refuses, is ten points of PCS or half of it. The search aims well inside that, since both
are noisy."""
_EXCESS_LOSS_PENALTY = 0.3
"""The merit lost for each unit of excess loss. A point in one of 20 scenarios is worth only 0.05
points of the mean, so an excess does not pay."""

_PCS_PER_OVERDOSING = 0.45
"""About how much PCS a bolder prior gains for each point of patients at an overdose."""
_COST_OF_DOUBLING_ORDERINGS = 0.002
"""The PCS that twice as many orderings must gain to be preferred, since each one costs time."""


class Aims(NamedTuple):
    """The figures that a design should match or beat, from the same patients as its own."""

    start: Measures
    comparator: Measures | None
    """None if the comparator cannot run the trial."""

    def for_round(self, start: Measures) -> "Aims":
        """Return the aims for a round of other patients, on whom the start had these measures.

        The comparator is not run again. Its figures are moved by as much as the start's moved,
        which allows for the luck of those patients.
        """
        if self.comparator is None:
            return Aims(start, None)
        moved = (
            Estimate(aim.value + now.value - then.value, aim.se) if aim and now and then else None
            for aim, now, then in zip(self.comparator, start, self.start, strict=True)
        )
        return Aims(start, Measures._make(moved))

    def merit(self, tried: Tried) -> float:
        """Return a design's merit. Higher is better.

        Notes
        -----
        Let x be a measure of the design, with its sign turned if less is better, and let s and c
        be the same for the start and the comparator. The merit is the sum over the measures of

            worth * x
            - start_penalty * max(0, s + lead_over_start - x)
            - comparator_penalty * max(0, c + lead_over_comparator - x)

        with the constants at the top of this file, less 0.3 times the `excess_loss`. A measure
        that is missing adds nothing.
        """
        measures = tried.measures
        signed = (
            direction * measure.value if measure else 0.0
            for direction, measure in zip(DIRECTIONS, measures, strict=True)
        )
        behind_start = _shortfalls(measures, self.start, _LEAD_OVER_START)
        merit = _weighted_sum(_WORTH, signed) - _weighted_sum(_START_PENALTY, behind_start)
        merit -= _EXCESS_LOSS_PENALTY * tried.excess_loss
        if self.comparator is None:
            return merit
        behind_comparator = _shortfalls(measures, self.comparator, _LEAD_OVER_COMPARATOR)
        return merit - _weighted_sum(_COMPARATOR_PENALTY, behind_comparator)

    def matches_start(self, measures: Measures) -> bool:
        """Return whether a design is no worse than the start in any measure.

        Its correct stops may be behind by the allowance in `_LEAD_OVER_START`.
        """
        return not any(_shortfalls(measures, self.start, _LEAD_OVER_START))


def excess_loss(pcs: Sequence[Estimate], start_pcs: Sequence[Estimate]) -> float:
    """Return the PCS that a design loses to the start beyond an allowance, summed over scenarios.

    Both are given by scenario. The allowance is 0.6 of a large loss, which is usually six points,
    plus the standard error of the loss, so that a round of few trials is not ruled by its noise.
    """
    excess = 0.0
    for ours, start in zip(pcs, start_pcs, strict=True):
        allowed = _ALLOWED_SHARE_OF_LARGE_LOSS * large_loss_from(start.value)
        excess += max(0.0, start.value - ours.value - allowed - math.hypot(ours.se, start.se))
    return excess


def screening_merit(tried: Tried, orderings: int) -> float:
    """Return the merit of a design whose prior is not yet tuned, to choose its set of orderings.

    It is the PCS, less what a bolder prior alone would buy with that much overdosing, less the
    penalty for its excess loss, and less a little for each doubling of the number of orderings.
    """
    measures = tried.measures
    adjusted_pcs = measures.pcs.value - _PCS_PER_OVERDOSING * measures.treated_at_overdose.value
    adjusted_pcs -= _EXCESS_LOSS_PENALTY * tried.excess_loss
    return adjusted_pcs - _COST_OF_DOUBLING_ORDERINGS * math.log2(orderings)


def _shortfalls(measures: Measures, aims: Measures, leads: ByMeasure) -> Iterator[float]:
    """Yield how far each measure is from leading its aim by so much, or 0 if it does lead."""
    for direction, measure, aim, lead in zip(DIRECTIONS, measures, aims, leads, strict=True):
        if measure is None or aim is None:
            yield 0.0
        else:
            yield max(0.0, direction * (aim.value - measure.value) + lead)


def _weighted_sum(weights: ByMeasure, values: Iterable[float]) -> float:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
