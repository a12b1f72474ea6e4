"""Says how far a decision rests on one ordering, where one of several decides.

That ordering may be far from certain. So the meeting is told its probability, and what the same
design would advise if it went by the average over all its orderings.

An *ordering* lists the combinations from least to most toxic. The `Assessment` is what the design
makes of the data, and the `Evidence` holds the figures behind its choice.
"""

from collections.abc import Iterable, Iterator

from poblrm.decision import Assessment
from poblrm.rules import Evidence
from poblrm.trial import Stop

_MOST_NAMED = 3
"""The most combinations that are named as the average's advice, where several tie."""
_WORTH_QUOTING = 0.01
"""The least difference between the two estimates of an arm that a meeting is told of."""


def ordering_reasons(assessment: Assessment, evidence: Evidence) -> Iterator[str]:
    """Yield which ordering decided, and any other combination that the average would advise."""
    views = assessment.by_ordering
    if not (views and assessment.selects_ordering and evidence.begun):
        return
    selected = assessment.orderings[0]
    count = len(views.probabilities)
    rank = f"the most probable of the {count:,}"
    if len(views.leaders) > 1:
        rank = f"drawn from the {len(views.leaders):,} most probable of the {count:,}"
    if len(views.leaders) == count:
        rank = f"drawn from {count:,} that are equally probable"
    yield (
        f"The advice and its figures assume ordering {selected + 1}, {rank}. Its probability is "
        f"{views.probabilities[selected]:.2f}."
    )

    others = [arm for arm in assessment.answers_on_average if arm is not None]
    # Where no MTD is declared, the design has made no choice for the average to differ from.
    if others and evidence.combination not in others and evidence.stop != Stop.NO_MTD:
        names = " or ".join(map(evidence.setup.name_of, others[:_MOST_NAMED]))
        yield _advice_on_average(assessment, evidence, names)


def average_would_stop(assessment: Assessment, evidence: Evidence) -> Iterator[str]:
    """Warn if the selected ordering gives a combination, where the average would give none."""
    gives_one = evidence.begun and evidence.combination is not None
    if gives_one and assessment.selects_ordering and assessment.answers_on_average == [None]:
        yield _advice_on_average(assessment, evidence, "a stop for toxicity")


def warned_either_way(deciding: Iterable[str], on_average: Iterable[str]) -> list[str]:
    """Return a check's warnings on the deciding figures or, failing any, on the averaged ones."""
    return list(deciding) or [
        f"Averaged over the orderings, {text[0].lower()}{text[1:]}" for text in on_average
    ]


def _advice_on_average(assessment: Assessment, evidence: Evidence, advice: str) -> str:
    """Say that the average would give this `advice`, and what it makes of the design's choice."""
    lead = "The average over the orderings"
    if any(cohort.waiting for cohort in evidence.cohorts):
        lead = "On the outcomes known so far, the average over the orderings"
    text = f"{lead} would advise otherwise: {advice}."
    setup, chosen = evidence.setup, evidence.combination
    if chosen is None:
        return text
    figures = assessment.averaged_figures[setup.arms.index(chosen)]
    on_scale = figures.excess if setup.trial.excess else figures.toxicity
    if on_scale is None or abs(on_scale.estimate - evidence.estimates[chosen]) < _WORTH_QUOTING:
        return text
    return (
        f"{text} It puts the {setup.trial.scale} of {setup.name_of(chosen)} at "
        f"{on_scale.estimate:.3f}, and not {evidence.estimates[chosen]:.3f}."
    )
