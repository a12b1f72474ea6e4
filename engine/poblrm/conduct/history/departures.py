"""Warns where a real trial has departed from its design. Its data are used all the same.

A cohort is judged against the *advice* (the design's recommendation) that stood when it was
entered, which the trial's log holds. Only where the log lacks that is it judged against a replay:
what the design would have said, on today's data, before it.

Backfill cohorts, which are extra ones beside the escalation, are not judged.
"""

from collections.abc import Iterator, Sequence

from poblrm.conduct.history.days import Advice, Day
from poblrm.conduct.history.past_advice import days_of
from poblrm.decision import Assessment, Policy
from poblrm.project import Project
from poblrm.trial import Cohort, States, joined
from poblrm.values import listed

_MOST_LISTED = 12
"""A warning names at most so many cohorts, to keep it short."""

# The kinds of departure, as sentences about one or more `{cohorts}`.
_UNLIKE_REPLAY = (
    "The record does not hold the advice of the day for {cohorts}. On the present data, the "
    "design would have advised another combination."
)
_DID_NOT_WAIT = "{cohorts} {was} entered while the advice was to wait for pending outcomes."
_OUTDATED_ADVICE = "{cohorts} {was} given what had been recommended before the advice changed."
_NOT_AS_ADVISED = "{cohorts} {was} not given the recommended combination."
_AFTER_STOP = "{cohorts} {was} entered after the committee had decided to stop."
_NOT_AS_DECIDED = "{cohorts} {was} not given the combination that the committee had chosen."


def replayed_advice(policy: Policy, history: Sequence[States]) -> list[Advice]:
    """Return what the design would have advised before each cohort, on today's data.

    `history` holds the trial's state before each cohort, and after the last.
    """
    if len(history) < 2:
        return []
    assessment = Assessment(policy, joined(history[:-1]))
    advice = []
    for tied, stop in zip(assessment.ties, assessment.stops, strict=True):
        combinations = () if stop else tuple(sorted(arm for arm in tied if arm is not None))
        advice.append(Advice(combinations, stop))
    return advice


def departures(project: Project, replayed: Sequence[Advice]) -> Iterator[str]:
    """Yield a warning for each kind of departure. `replayed` is from `replayed_advice`."""
    cohorts = project.conduct.cohorts
    numbers_by_kind: dict[str, list[str]] = {}
    logged_advice: dict[int, Advice | None] = {}
    replayed_by_index: dict[int, Advice | None] = {}
    after_pending = False
    for index, (cohort, day) in enumerate(zip(cohorts, days_of(project), strict=True)):
        # On part of the outcomes, the design says nothing that a cohort could be held to.
        replay = None if after_pending else replayed[index]
        after_pending = after_pending or bool(cohort.waiting)
        if not cohort.backfill:
            logged_advice[index] = day.advice(cohort.combination)
            replayed_by_index[index] = replay
            for kind in _kinds_of_departure(cohort, day, replay):
                numbers_by_kind.setdefault(kind, []).append(str(index + 1))

    for kind, numbers in numbers_by_kind.items():
        noun, was = ("cohorts", "were") if len(numbers) > 1 else ("cohort", "was")
        text = kind.format(cohorts=f"{noun} {listed(numbers, _MOST_LISTED)}", was=was)
        yield text[0].upper() + text[1:]
    if stop := _first_stop(logged_advice):
        yield f"The design had stopped {stop}"
    elif stop := _first_stop(replayed_by_index):
        yield f"On the present data, the design would have stopped {stop}"
    evaluated = sum(cohort.patients for cohort in cohorts if not cohort.backfill)
    if evaluated > project.trial.sample_size:
        yield (
            f"{evaluated} patients have been evaluated, and the plan was "
            f"{project.trial.sample_size}."
        )


def _kinds_of_departure(cohort: Cohort, day: Day, replay: Advice | None) -> Iterator[str]:
    """Yield how one cohort departs from the advice, and from the committee's decision."""
    given = cohort.combination
    advice = day.advice(given)
    if advice is None:
        if replay and not replay.stop and given not in replay.combinations:
            yield _UNLIKE_REPLAY
    elif advice.wait:
        yield _DID_NOT_WAIT
    elif not advice.stop and given not in advice.combinations:
        was_advised_earlier = any(given in earlier.combinations for earlier in day.earlier)
        yield _OUTDATED_ADVICE if was_advised_earlier and not day.decided else _NOT_AS_ADVISED
    if day.decided and day.decided.stop:
        yield _AFTER_STOP
    elif day.decided and day.decided.combination != given:
        yield _NOT_AS_DECIDED


def _first_stop(advice_before: dict[int, Advice | None]) -> str | None:
    """Return the end of a warning about the first advice to stop, or None if there was none.

    `advice_before` has the advice before each cohort, by that cohort's index from 0.
    """
    for index, advice in advice_before.items():
        if advice and advice.stop:
            return (
                f"the trial after cohort {index} ({advice.stop.label.lower()}). "
                "The later cohorts are counted all the same."
            )
    return None
