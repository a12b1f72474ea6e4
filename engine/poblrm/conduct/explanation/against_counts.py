"""Warnings where an estimate, or the advice, goes against the patients' own counts.

They are given under every design, whatever its rules. An *arm* is a combination or the control, and
its *counts* are its patients and their dose-limiting toxicities (DLTs).

`own_counts.Yardstick` has the tests. Counts are *high* with two DLTs or more, at a rate at which
BOIN would step down. They are *clearly over* the target if a toxicity above it has a probability
over 0.95. They *conflict* with an estimate that is outside their exact 95% interval.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from poblrm.conduct.explanation.moves import changes_between
from poblrm.conduct.own_counts import Counted, Yardstick, conflicts, counts_in_words
from poblrm.conduct.recommendation import Arm
from poblrm.grid import CONTROL
from poblrm.trial import Cohort, Setup
from poblrm.values import listed


def estimate_warnings(setup: Setup, arms: Sequence[Arm]) -> Iterator[str]:
    """Yield a warning for each arm whose estimate conflicts with its own counts."""
    for arm in filter(conflicts, arms):
        estimate = arm.toxicity.estimate
        side = "low" if arm.dlts > estimate * arm.patients else "high"
        percent = f"{estimate:.0%}" if estimate >= 0.01 else "under 1%"
        yield (
            f"On {setup.name_of(arm.combination)}, {counts_in_words(arm)} had a DLT, yet its "
            f"toxicity is estimated at {percent}. The estimate also draws on other doses, and may "
            f"be too {side} here."
        )


def control_warnings(setup: Setup, arms: Sequence[Arm]) -> Iterator[str]:
    """Warn of a control that is clearly over an absolute target, in a trial that has not halted."""
    if not setup.trial.control or setup.trial.excess:
        return
    yardstick = Yardstick(setup.trial, arms)
    if yardstick.is_clearly_over(arms[CONTROL]):
        yield (
            f"On the control, {counts_in_words(arms[CONTROL])} had a DLT, which is clearly over "
            f"{yardstick.words}. The design takes no combination to be safer than the control, so "
            "consider stopping for toxicity."
        )


def move_warnings(
    setup: Setup, cohorts: Sequence[Cohort], arms: Sequence[Arm], combination: int
) -> Iterator[str]:
    """Warn if the next cohort's `combination` does not back away from too many DLTs.

    There may be several such counts. Only the first is quoted.
    """
    yardstick = Yardstick(setup.trial, arms)
    for place, counts, move in islice(_bold_moves(setup, yardstick, cohorts, arms, combination), 1):
        yield (
            f"{place}, {counts_in_words(counts)} had a DLT, which is well over {yardstick.words}. "
            f"Yet the advice {move}."
        )


def backfill_warnings(cohorts: Sequence[Cohort]) -> Iterator[str]:
    """Warn if all the evaluated patients are backfill, which leaves the rules with no footing."""
    evaluated = [cohort for cohort in cohorts if cohort.patients]
    if evaluated and all(cohort.backfill for cohort in evaluated):
        yield (
            "Every evaluated patient is marked as backfill, so the trial has no current "
            "combination. The rules that hold it back or step it down do not act, and the advice "
            "need not be the planned start. Check that these cohorts really are backfill."
        )


def offer_warnings(setup: Setup, arms: Sequence[Arm], also_good: Sequence[int]) -> Iterator[str]:
    """Warn of each equally good combination where every patient had a DLT. It may be given too."""
    yardstick = Yardstick(setup.trial, arms)
    for arm in arms[setup.first :]:
        if arm.combination in also_good and _only_dlts(yardstick, arm):
            yield (
                f"On {setup.name_of(arm.combination)}, {counts_in_words(arm)} had a DLT, which is "
                f"well over {yardstick.words}. Yet the design offers it as equally good."
            )


def _bold_moves(
    setup: Setup,
    yardstick: Yardstick,
    cohorts: Sequence[Cohort],
    arms: Sequence[Arm],
    combination: int,
) -> Iterator[tuple[str, Counted, str]]:
    """Yield where there were too many DLTs, their counts, and what the advice does despite them.

    1. The current combination's counts are high, and the advice stays there or raises a drug.
    2. The last cohort's counts are high, and the advice raises a drug.
    3. The advice is at or above a combination that is clearly over the target.
    4. It goes back to a combination where every patient had a DLT.
    5. It is strictly above a combination whose counts are high, as backfill can make them.
    """
    given = [
        cohort
        for cohort in cohorts
        if cohort.patients and not cohort.backfill and cohort.combination != CONTROL
    ]
    if given:
        last = given[-1]
        current = arms[setup.arms.index(last.combination)]
        name = setup.name_of(last.combination)
        raised = _raised(setup, last.combination, combination)
        if combination == last.combination and yardstick.is_high(current):
            aside = ", as the grid has none lower" if combination in setup.grid.lowest else ""
            yield f"On {name}", current, f"keeps these doses{aside}"
        if raised and yardstick.is_high(current):
            yield f"On {name}", current, f"raises {raised}"
        if raised and yardstick.is_high(last):
            yield f"In the last cohort on {name}", last, f"raises {raised}"
    for arm in arms[setup.first :]:
        if not _raised(setup, combination, arm.combination) and yardstick.is_clearly_over(arm):
            move = "gives it again" if arm.combination == combination else "goes above it"
            yield f"On {setup.name_of(arm.combination)}", arm, move
    chosen = arms[setup.arms.index(combination)]
    if _only_dlts(yardstick, chosen):
        yield f"On {setup.name_of(combination)}", chosen, "gives it again"
    for arm in arms[setup.first :]:
        is_below = setup.grid.below[arm.combination - 1, combination - 1]
        if is_below and yardstick.is_high(arm):
            yield f"On {setup.name_of(arm.combination)}", arm, "goes above it"


def _only_dlts(yardstick: Yardstick, arm: Arm) -> bool:
    """Return whether an arm's counts are high, and every patient there had a DLT.

    With two patients, that does not eliminate it. A return to 2 in 3 is ordinary, and is let pass.
    """
    return arm.dlts == arm.patients and yardstick.is_high(arm)


def _raised(setup: Setup, start: int, end: int) -> str:
    """Return the names of the factors that rise between two combinations, or nothing."""
    changes = changes_between(setup.grid, start, end)
    names = [change.factor.name for change in changes if change.new > change.old]
    return listed(names, len(names)) if names else ""
