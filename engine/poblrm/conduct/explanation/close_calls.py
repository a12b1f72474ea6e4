"""Tells a meeting where the advice was nearly something else.

That may be a tie, a rival ordering, a runner-up among the arms, or a rule's threshold.

An *arm* is a combination or the control, and an *answer* is an arm, or None for a stop. An
*ordering* lists the combinations from least to most toxic, and the *leaders* tie for the most
probable. The constants below decide only what is mentioned, and change no advice.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from poblrm.decision import Assessment, OrderingViews
from poblrm.rules import Evidence
from poblrm.trial import Setup, Stop
from poblrm.values import listed

_NEARLY_AS_PROBABLE = 0.8
"""The share of the leading ordering's probability that makes another a rival."""
_WIDELY_APART = 0.15
"""The leaders disagree about an arm if their estimates of its toxicity span more than this."""
_MOST_NAMED = 6
"""The most tied answers that a sentence names."""


def close_calls(
    assessment: Assessment, evidence: Evidence, tied: Sequence[int | None]
) -> Iterator[str]:
    """Yield a sentence for each close call. `tied` holds the equally good answers, in order."""
    if not evidence.begun:
        return
    views = assessment.by_ordering
    others = [_named(evidence.setup, answer) for answer in tied if answer != evidence.combination]
    if others and assessment.policy.chooser.is_exact_tie(evidence, tied):
        yield (
            f"The data point just as much to {listed(others, _MOST_NAMED)}. The choice was made by "
            "lot, and the same data always give the same choice."
        )
    if others and views:
        yield from _leaders_disagree(evidence.setup, tied, views)
    if views and assessment.selects_ordering:
        yield from _rival_orderings(evidence, tied, views)
    yield from assessment.policy.chooser.close_calls(evidence, tied)
    stopping_rules_first = sorted(assessment.policy.rules, key=lambda rule: not rule.stop)
    for rule in stopping_rules_first:
        # After a halt, only the rule that halted could have changed what happens.
        if evidence.stop != Stop.LOWEST_TOO_TOXIC or rule.stop == evidence.stop:
            yield from rule.close_calls(evidence)


def _leaders_disagree(
    setup: Setup, tied: Sequence[int | None], views: OrderingViews
) -> Iterator[str]:
    """Say if the equally probable orderings give a tied arm very different estimates."""
    estimates = {
        arm: views.estimates[views.leaders, setup.arms.index(arm)]
        for arm in tied
        if arm is not None
    }
    disputed = [arm for arm, own in estimates.items() if np.ptp(own) > _WIDELY_APART]
    if not disputed:
        return
    worst = max(disputed, key=lambda arm: estimates[arm].max())
    name = setup.grid.label(worst)
    about = f"{name}: their estimates"
    if len(disputed) > 1:
        about = f"these options: their estimates for {name}"
    yield (
        f"Orderings that fit the data equally well disagree widely about {about} run from "
        f"{estimates[worst].min():.2f} to {estimates[worst].max():.2f}."
    )


def _rival_orderings(
    evidence: Evidence, tied: Sequence[int | None], views: OrderingViews
) -> Iterator[str]:
    """Name each other open answer that a nearly as probable ordering would give."""
    best = max(views.probabilities)
    named = set(tied)
    ranked = sorted(zip(views.probabilities, views.answers, strict=True), key=lambda pair: -pair[0])
    for probability, answer in ranked:
        is_closed = answer is not None and evidence.closed[answer]
        if probability >= _NEARLY_AS_PROBABLE * best and answer not in named and not is_closed:
            named.add(answer)
            yield (
                f"Another ordering is nearly as probable ({probability:.3f} against {best:.3f}), "
                f"and would choose {_named(evidence.setup, answer)}."
            )


def _named(setup: Setup, answer: int | None) -> str:
    return "a stop for toxicity" if answer is None else setup.name_of(answer)
