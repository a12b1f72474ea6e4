"""Changes a recommendation so that nothing in it rests on an outcome that is not yet known.

Such an outcome is *pending*, and an *ending* is one way in which all of them could turn out. The
advice is *decided* if one answer is among the best in every ending. Otherwise the committee must
wait, and may be *offered* a combination that is safe meanwhile.

An *arm* is a combination or the control. Its *exclusions* are the rules' reasons for closing it.
Its *objections* are those that do more than steer the trial elsewhere. It is *cleared* if it has
enough patients, at a rate of dose-limiting toxicities (DLTs) that allows a step up.
"""

from collections.abc import Iterator
from dataclasses import replace

from poblrm.conduct.pending.agreement import order_of
from poblrm.conduct.pending.pending_outcomes import Pending
from poblrm.conduct.recommendation import Arm, Exclusion, Recommendation
from poblrm.decision import stop_first
from poblrm.trial import Setup

_MAY_CLOSE = Exclusion(
    rule="pending",
    label="May close",
    reason="Open on the outcomes so far, but the pending ones could close it.",
    for_toxicity=False,
)
"""The exclusion for an arm that is open now, but is not known to stay so in every ending."""


def allowing_for_pending(setup: Setup, known: Recommendation, pending: Pending) -> Recommendation:
    """Return the advice that holds however the pending outcomes end.

    `known` has the choice and the figures that the known outcomes alone give. The figures stay.
    """
    agreed = pending.agreed
    arms = tuple(_allowing_for(pending, arm) for arm in known.arms)
    other_open = {arm.combination for arm in arms if arm.admissible} - {agreed.combination}
    candidates = known.reasonable if agreed.stop else sorted(other_open & agreed.tied)
    reasonable = tuple(arm for arm in candidates if arm in other_open)
    reasons = list(_reasons(setup, known, pending))
    if agreed.tied.intersection(reasonable):
        reasons.append("Another choice is as good, and is marked so.")
    if agreed.decided and agreed.combination == known.combination:
        reasons += known.reasons
    return replace(
        known,
        combination=agreed.combination,
        tied=tuple(sorted(agreed.tied, key=stop_first)),
        stop=agreed.stop,
        headline=known.headline if agreed.decided else f"Must wait for {pending.outcomes}.",
        reasons=tuple(reasons),
        # A close call would name what is good on the known outcomes alone.
        close_calls=(),
        arms=arms,
        reasonable=reasonable,
        pending=pending,
    )


def _allowing_for(pending: Pending, arm: Arm) -> Arm:
    """Close an arm that some ending would close, and say if one could open it again."""
    if pending.agreed.decided and pending.agreed.combination is None:
        return arm
    if not pending.agreed.decided:
        # Where the trial goes next is just what the pending outcomes will decide.
        arm = replace(arm, exclusions=arm.objections)
    if arm.objections:
        first, *others = arm.exclusions
        if _could_be_lifted(pending, arm):
            reason = f"{first.reason} The pending outcomes could change that."
            label = "Out for now" if arm.eliminated else first.label
            first = first._replace(label=label, reason=reason)
        return replace(arm, exclusions=(first, *others))
    if pending.complete and arm.combination not in pending.ever_closed:
        return arm
    return replace(arm, exclusions=(_MAY_CLOSE, *arm.exclusions))


def _could_be_lifted(pending: Pending, arm: Arm) -> bool:
    """Return whether the arm is closed for its toxicity, and some ending would undo that."""
    if arm.eliminated:
        return arm.combination not in pending.out_for_good
    return arm.exclusions[0].for_toxicity and arm.combination not in pending.always_closed


def _reasons(setup: Setup, known: Recommendation, pending: Pending) -> Iterator[str]:
    """Yield whether the committee must wait, and what it can do meanwhile."""
    agreed = pending.agreed
    they_end = "they end" if pending.patients > 1 else "it ends"
    if agreed.decided:
        same = "this is among the best choices" if pending.by_lot else "the advice is the same"
        yield f"The committee need not wait for {pending.outcomes}: however {they_end}, {same}."
        return
    if pending.complete:
        yield f"The advice depends on {pending.outcomes}."
    else:
        yield (
            f"The ways in which {pending.outcomes} could end are too many to check. "
            "No combination is advised until more are known."
        )
    if pending.may_stop:
        yield "The trial may have to stop for toxicity, so no combination is advised meanwhile."
    elif pending.may_end:
        yield "The trial may be complete, so no further cohort is advised, and nothing is selected."
    elif agreed.combination is not None:
        offer = known.arm(agreed.combination)
        yield (
            f"If a cohort cannot wait, give it {setup.name_of(offer.combination)}. However "
            f"{they_end}, that stays open{_why_low_enough(setup, pending, offer)}"
        )
    elif pending.complete:
        yield f"No combination is both open and low enough however {they_end}."


def _why_low_enough(setup: Setup, pending: Pending, offer: Arm) -> str:
    """Return the end of the sentence about the offer. It claims only what the table bears out."""
    at_or_below = order_of(setup)
    if all(at_or_below(offer.combination, advised) for advised in pending.combinations):
        return ", and no drug in it is higher than would be advised."
    if pending.agreed.cleared:
        return (
            f". It is cleared, with {offer.dlts}/{offer.patients} DLTs, although some outcomes "
            "would lead to less of a drug."
        )
    return (
        ". Where the advice would have less of a drug, that is by lot: an equally good choice has "
        "at least these doses."
    )
