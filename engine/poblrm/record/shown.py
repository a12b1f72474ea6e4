"""A recommendation as the trial's log keeps it, and whether two such recommendations agree.

The log keeps each recommendation as a `Shown`: its words, and its figures rounded. When the same
data are analysed again, perhaps by a later release or on another computer, the new answer is
compared with the logged one, and the user is warned of any real difference.

An *arm* is a combination or the control. A rule *closes*, or excludes, an arm to bar it from one
decision. *Averaged* figures are over all the design's orderings, and not under the one that
decided.

An *ordering* lists the combinations from least to most toxic. A logged arm's `toxicity` is its
estimate and then its lower and upper 95% limits, and `excess` is the same for its toxicity less the
control's. `bands` is its probabilities of lying below, within and above the target band.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from poblrm.conduct import Arm, Recommendation
from poblrm.grid import Grid
from poblrm.project import Entry, Shown, ShownArm

_LOGGED_DECIMALS = 6
"""The decimals that the log keeps, which are well beyond `_TOLERANCE`."""

_TOLERANCE = 0.001
"""Processors differ in the last digits. Figures within this of each other are the same answer."""

# Two Monte Carlo samples of one posterior differ by more, and most of all under wide priors.
_SAMPLING_ERROR_OF_ESTIMATES = 0.01
_SAMPLING_ERROR_OF_ANY_FIGURE = 0.025

_OVERDOSE_RULE = "overdose"
"""The key of the rule that closes an arm whose probability of an overdose is too high."""


class _Comparison(NamedTuple):
    """How two recommendations for the same data compare."""

    same_decision: bool
    same_exclusions: bool
    largest_gap: float
    """The largest absolute difference in any figure."""
    within_sampling_error: bool
    """The earlier one came from a sample that cannot be drawn again, and the figures are close."""


def as_shown(grid: Grid, recommendation: Recommendation) -> Shown:
    """Return the recommendation in the form that the log keeps."""
    return Shown.parse(
        {
            "combination": recommendation.combination,
            "tied": recommendation.tied,
            "stop": recommendation.stop.value if recommendation.stop else None,
            "headline": recommendation.headline,
            "reasons": recommendation.reasons,
            "close_calls": recommendation.close_calls,
            "warnings": recommendation.warnings,
            "overdose_limit": recommendation.overdose_limit,
            "band": recommendation.band,
            "ordering": recommendation.ordering,
            "ordering_probabilities": _rounded(recommendation.ordering_probabilities),
            "arms": [_shown_arm(grid, arm) for arm in recommendation.arms],
            "averaged": recommendation.averaged,
        }
    )


def comparable_with(logged: Shown, grid: Grid, recommendation: Recommendation) -> Shown:
    """Return the recommendation in the log's form, with the same kind of figures as `logged`.

    One release logged figures that were averaged over the orderings, even where a single ordering
    decided. To be compared with such an entry, the new figures must be the averaged ones too.
    """
    if logged.averaged:
        arms = tuple(arm.on_average for arm in recommendation.arms)
        recommendation = replace(recommendation, arms=arms, averaged=True)
    return as_shown(grid, recommendation)


def _shown_arm(grid: Grid, arm: Arm) -> dict[str, object]:
    """Return the fields of the arm's `ShownArm`."""
    return {
        "combination": arm.combination,
        "label": grid.label(arm.combination),
        "patients": arm.patients,
        "dlts": arm.dlts,
        "toxicity": _rounded(arm.toxicity) if arm.estimated else None,
        "excess": _rounded(arm.excess) if arm.excess else None,
        "p_overdose": round(arm.p_overdose, _LOGGED_DECIMALS) if arm.estimated else None,
        "bands": _rounded(arm.bands) if arm.estimated else None,
        "excluded_by": [exclusion.rule for exclusion in arm.exclusions],
    }


def _rounded(values: Iterable[float]) -> list[float]:
    return [round(value, _LOGGED_DECIMALS) for value in values]


def last_shown(entries: Sequence[Entry]) -> Entry | None:
    """Return the newest entry with a recommendation, unless the data or design changed since."""
    for entry in reversed(entries):
        if entry.shown:
            return entry
        # An entry with `data` records cohorts or a design, so any earlier answer is out of date.
        if entry.data:
            return None
    return None


def disagreement(then: Shown, now: Shown) -> str | None:
    """Return a clause that says how the later answer differs, or None if it is the same.

    A change of wording is no difference. Pass a new answer through `comparable_with` first.
    """
    comparison = _compare(then, now)
    if not comparison.same_decision:
        clause = f'the decision was "{then.headline}" and is now "{now.headline}"'
        if comparison.within_sampling_error:
            clause += ", on figures that agree within their sampling error"
        return clause
    if not comparison.same_exclusions:
        return "the decision is the same, but the rules exclude other combinations"
    if then.ordering is not None and bool(then.averaged) != bool(now.averaged):
        # One answer has averaged figures and the other has those of one ordering. This arises only
        # between two logged entries, and the later was logged because its figures really differed.
        # The gap between figures of different kinds is not the size of that difference, so none is
        # given.
        return "the decision is the same, but its figures differ"
    if comparison.largest_gap > _TOLERANCE and not comparison.within_sampling_error:
        gap = f"{comparison.largest_gap:.3f}"
        return f"the decision is the same, but its figures differ by up to {gap}"
    return None


def _compare(then: Shown, now: Shown) -> _Comparison:
    """Return the facts on how a later answer compares with a logged one."""
    largest_gap = _largest_gap(_every_figure(then), _every_figure(now))
    within_sampling_error = (
        _is_from_an_unrepeatable_sample(then)
        and _largest_gap(_estimates(then), _estimates(now)) <= _SAMPLING_ERROR_OF_ESTIMATES
        and largest_gap <= _SAMPLING_ERROR_OF_ANY_FIGURE
    )
    ignored_rules = set()
    if within_sampling_error and _one_overdose_threshold_fits((*then.arms, *now.arms)):
        # Sampling error alone may have carried an arm across that rule's threshold.
        ignored_rules.add(_OVERDOSE_RULE)
    return _Comparison(
        same_decision=then.combination == now.combination and then.stop == now.stop,
        same_exclusions=_exclusions(then, ignored_rules) == _exclusions(now, ignored_rules),
        largest_gap=largest_gap,
        within_sampling_error=within_sampling_error,
    )


def _is_from_an_unrepeatable_sample(shown: Shown) -> bool:
    """Return whether the figures came from a sample that cannot be drawn again.

    That is so for the first release's one method without orderings, whose sample depended on the
    platform. Only that release's entries do not say whether they are averaged.
    """
    return shown.averaged is None and not shown.ordering_probabilities


def _one_overdose_threshold_fits(arms: Sequence[ShownArm]) -> bool:
    """Return whether no arm that the overdose rule left open is riskier than one that it closed.

    The log does not hold that rule's threshold. But if this is true of the arms of both answers
    together, a single threshold explains them all, and the rule itself has not changed.
    """
    closed_risks = [arm.p_overdose or 0 for arm in arms if _OVERDOSE_RULE in arm.excluded_by]
    open_risks = [arm.p_overdose or 0 for arm in arms if _OVERDOSE_RULE not in arm.excluded_by]
    if not closed_risks or not open_risks:
        return True
    return max(open_risks) <= min(closed_risks)


def _exclusions(shown: Shown, ignored_rules: set[str]) -> list[set[str]]:
    """Return, for each arm, the rules that closed it, apart from those to be ignored."""
    return [set(arm.excluded_by) - ignored_rules for arm in shown.arms]


def _largest_gap(then: list[float], now: list[float]) -> float:
    """Return the largest absolute difference between figures in the same place."""
    return max((abs(old - new) for old, new in zip(then, now, strict=False)), default=0)


def _estimates(shown: Shown) -> list[float]:
    """Return the estimated toxicity of each arm that has one, without its limits."""
    return [arm.toxicity[0] for arm in shown.arms if arm.toxicity]


def _every_figure(shown: Shown) -> list[float]:
    """Return all the recommendation's estimates, limits and probabilities, in a fixed order."""
    figures = list(shown.ordering_probabilities)
    for arm in shown.arms:
        figures.extend(arm.toxicity or ())
        figures.extend(arm.excess or ())
        figures.append(arm.p_overdose or 0)
        figures.extend(arm.bands or ())
    return figures
