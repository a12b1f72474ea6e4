"""A recommendation as the log keeps it, and whether two of them agree."""

from collections.abc import Iterable

from poblrm.conduct.recommendation import Recommendation
from poblrm.grid.grid import Grid
from poblrm.project.log import Shown, ShownArm

_DIGITS = 6
_TOLERANCE = 0.001
"""Processors differ in the last digits, and that is not another answer."""


def as_shown(grid: Grid, found: Recommendation) -> Shown:
    arms = [
        {
            "combination": arm.combination,
            "label": grid.label(arm.combination),
            "patients": arm.patients,
            "dlts": arm.dlts,
            "toxicity": _rounded(arm.toxicity),
            "excess": _rounded(arm.excess) if arm.excess else None,
            "p_overdose": round(arm.p_overdose, _DIGITS),
            "bands": _rounded(arm.bands),
            "excluded_by": [exclusion.rule for exclusion in arm.exclusions],
        }
        for arm in found.arms
    ]
    return Shown.parse(
        {
            "combination": found.combination,
            "tied": found.tied,
            "stop": found.stop.value if found.stop else None,
            "headline": found.headline,
            "reasons": found.reasons,
            "close_calls": found.close_calls,
            "warnings": found.warnings,
            "overdose_limit": found.overdose_limit,
            "band": found.band,
            "ordering": found.ordering,
            "ordering_probabilities": _rounded(found.ordering_probabilities),
            "arms": arms,
        }
    )


def disagreement(then: Shown, now: Shown) -> str | None:
    """How the later answer differs, if it does. A change of wording is no difference."""
    if (then.combination, then.stop) != (now.combination, now.stop):
        return f'the decision was "{then.headline}" and is now "{now.headline}"'
    if [set(arm.excluded_by) for arm in then.arms] != [set(arm.excluded_by) for arm in now.arms]:
        return "the decision is the same, but the rules exclude other combinations"
    gap = max((abs(a - b) for a, b in zip(_figures(then), _figures(now), strict=False)), default=0)
    if gap > _TOLERANCE:
        return f"the decision is the same, but its figures differ by up to {gap:.3f}"
    return None


def _figures(shown: Shown) -> list[float]:
    return [*shown.ordering_probabilities, *(x for arm in shown.arms for x in _of_arm(arm))]


def _of_arm(arm: ShownArm) -> tuple[float, ...]:
    return (*arm.toxicity, *(arm.excess or ()), arm.p_overdose, *arm.bands)


def _rounded(values: Iterable[float]) -> list[float]:
    return [round(value, _DIGITS) for value in values]
