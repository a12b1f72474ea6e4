"""The advice while outcomes are pending. Nothing in it rests on one that is not yet known."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from poblrm.conduct.pending.endings import Agreement, agreement, answers_in, ending_states
from poblrm.conduct.pending.pending_outcomes import Ending, Pending
from poblrm.conduct.recommendation import Arm, Exclusion, Recommendation
from poblrm.decision import Policy
from poblrm.grid import CONTROL
from poblrm.trial import Cohort

_UNDECIDED = Agreement(False, None, None, frozenset())


def pending_after(policy: Policy, cohorts: Sequence[Cohort]) -> Pending | None:
    """What the design says after these cohorts, however they end. None if nothing is pending."""
    waiting, known, dlts = Counter[int](), Counter[int](), Counter[int]()
    for cohort in cohorts:
        for arm, pending, n, y in (
            (cohort.combination, cohort.pending, cohort.patients, cohort.dlts),
            (CONTROL, cohort.control_pending, cohort.control_patients, cohort.control_dlts),
        ):
            waiting[arm] += pending
            known[arm] += n
            dlts[arm] += y
    by_arm = dict(sorted((+waiting).items()))
    if not by_arm:
        return None
    every = ending_states(policy, cohorts)
    states = every or ending_states(policy, cohorts, all_evaluable=True)
    if states is None:
        return Pending(by_arm, (), _UNDECIDED, complete=False)
    answers = [answer for block in answers_in(policy, states) for answer in block]
    columns = [policy.setup.arms.index(arm) for arm in by_arm]
    toxic = states.dlts[:, columns] - [dlts[arm] for arm in by_arm]
    lost = [known[arm] + count for arm, count in by_arm.items()] - states.patients[:, columns]
    endings = map(Ending, map(tuple, toxic.tolist()), map(tuple, lost.tolist()), answers)
    agreed = agreement(policy.setup, answers) if every else _UNDECIDED
    return Pending(by_arm, tuple(dict.fromkeys(endings)), agreed, complete=bool(every))


def allowing_for_pending(policy: Policy, known: Recommendation, pending: Pending) -> Recommendation:
    """`known` has the choice and the figures that the known outcomes alone give."""
    decided, combination, stop, tied = pending.agreed
    stands = decided and combination == known.combination
    arms = tuple(_guarded(arm, pending) for arm in known.arms)
    still_open = {arm.combination for arm in arms if arm.admissible} - {combination}
    reasonable = known.reasonable if stop else sorted(still_open & tied)
    return replace(
        known,
        combination=combination,
        tied=tuple(sorted(tied, key=lambda each: -1 if each is None else each)),
        stop=stop,
        headline=known.headline if decided else f"Must wait for {pending.outcomes}.",
        reasons=(*_reasons(policy, pending), *known.reasons * stands),
        # A close call would name what is good on the known outcomes alone.
        close_calls=(),
        arms=arms,
        reasonable=tuple(each for each in reasonable if each in still_open),
        pending=pending,
    )


def _guarded(arm: Arm, pending: Pending) -> Arm:
    if pending.agreed.decided and pending.agreed.combination is None:
        return arm
    if arm.exclusions:
        first, *others = arm.exclusions
        if first.for_toxicity and arm.combination not in pending.always_closed:
            first = first._replace(reason=f"{first.reason} The pending outcomes could change that.")
        return replace(arm, exclusions=(first, *others))
    if pending.complete and arm.combination not in pending.ever_closed:
        return arm
    reason = "Open on the outcomes so far, but the pending ones could close it."
    return replace(arm, exclusions=(Exclusion("pending", "May close", reason, False),))


def _reasons(policy: Policy, pending: Pending) -> Iterator[str]:
    decided, combination, _, tied = pending.agreed
    they = "they end" if pending.patients > 1 else "it ends"
    if decided:
        same = "this is among the best choices" if pending.by_lot else "the advice is the same"
        yield f"The committee need not wait for {pending.outcomes}: however {they}, {same}."
        if len(tied) > 1:
            yield "Another choice is as good, and is marked as also reasonable."
        return
    if not pending.complete:
        yield (
            f"The ways in which {pending.outcomes} could end are too many to check. "
            "No combination is advised until more are known."
        )
    else:
        yield f"The advice depends on {pending.outcomes}."
    if pending.may_stop:
        yield "The trial may have to stop for toxicity, so no combination is advised meanwhile."
    elif pending.may_end:
        yield "The trial may be complete, so no further cohort is advised, and nothing is selected."
    elif combination is not None:
        name = "the control" if combination == CONTROL else policy.setup.grid.label(combination)
        yield (
            f"If a cohort cannot wait, give it {name}. However {they}, that stays open, and no "
            "drug in it is higher than would be advised."
        )
    elif pending.complete:
        yield f"No combination is both open and low enough however {they}."
