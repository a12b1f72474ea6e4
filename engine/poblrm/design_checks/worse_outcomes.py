"""Finds a cohort whose worse outcome leads to a higher dose than a better outcome does.

Two outcomes of one cohort are compared, each with all its tied answers. The worse outcome's answer
counts as higher if it is above one of the better outcome's and below none. One combination is
*above* another if it is higher in some drug, and lower in none.

It also counts as higher if three things hold. The better outcome's answers raise no drug, and all
lower the same drug by two levels or more. The worse outcome's answer does not lower that drug. And
no cohort has yet been given that answer. For example, from levels (3, 3), one DLT leads to (1, 3),
but two DLTs lead to the untried (3, 2).

Any other difference is a choice of which drug to lower, such as one level of the first against one
of the second, or a return to a combination that the trial knows. Every model makes such choices.

A *step* is one answer of the design in a made-up trial, and equally good answers are *tied*. A
step's combination is numbered from 1, with 0 for the control and None for none. *Quick* steps are
decided as in simulation. A *meeting* decides as in a real trial, which can differ in a close case.
"""

from collections.abc import Iterator
from itertools import combinations, groupby
from typing import NamedTuple

from poblrm.decision import Policy
from poblrm.design_checks.following import MadeUpTrial, Step, next_steps
from poblrm.grid import CONTROL
from poblrm.trial import Cohort, Setup

_FAR = 2
"""Lowering one drug by this many levels, or more, counts as cutting it hard."""


class Reversal(NamedTuple):
    """Two trials that differ only in their last cohort's DLTs. The worse goes to a higher dose."""

    better: Step
    worse: Step


def first_reversal(policy: Policy, steps: list[Step]) -> Reversal | None:
    """Return a reversal among these quick steps that a meeting would see too, if there is one."""
    for suspect in _reversals(policy.setup, steps):
        at_meetings = next_steps(policy, [suspect.better.trial, suspect.worse.trial])
        going_on = [step for step in at_meetings if not step.stop]
        if reversal := next(_reversals(policy.setup, going_on), None):
            return reversal
    return None


def _reversals(setup: Setup, steps: list[Step]) -> Iterator[Reversal]:
    """Yield the reversals among the steps. DLTs on the control are no reason to go lower."""
    # The steps are grouped by all that came before the last cohort's outcome, and then by that
    # cohort's DLTs. Each innermost list is the tied answers of one trial.
    by_history: dict[tuple[int, ...], dict[int, list[Step]]] = {}
    for step in steps:
        *earlier, last = step.trial.cohorts
        if last.combination != CONTROL:
            before = [part for cohort in earlier for part in (cohort.combination, cohort.dlts)]
            by_dlts = by_history.setdefault((*before, last.combination), {})
            by_dlts.setdefault(last.dlts, []).append(step)

    for by_dlts in by_history.values():
        for fewer, more in combinations(sorted(by_dlts), 2):
            for worse in by_dlts[more]:
                if better := _outdone(setup, by_dlts[fewer], worse):
                    yield Reversal(better, worse)


def _outdone(setup: Setup, tied: list[Step], worse: Step) -> Step | None:
    """Return one of a better outcome's `tied` steps, if the `worse` step is higher than they."""
    if not worse.combination or any(step.combination == worse.combination for step in tied):
        return None
    # By tied step and drug: how many levels higher the worse step is.
    leads = [_leads(setup, worse.combination, step.combination) for step in tied]
    # The worse step is not higher if it is at or below any one of the tied steps in every drug.
    if any(max(lead) <= 0 for lead in leads):
        return None
    for step, lead in zip(tied, leads, strict=True):
        if min(lead) >= 0:
            return step
    return tied[0] if _keeps_what_they_cut(setup, tied, worse) else None


def _keeps_what_they_cut(setup: Setup, tied: list[Step], worse: Step) -> bool:
    """Return whether the `worse` step is untried, and keeps a drug that all the `tied` cut hard."""
    assert worse.combination is not None
    current = worse.trial.cohorts[-1].combination
    # By tied step and drug: how many levels it goes down from the current combination.
    cuts = [_leads(setup, current, step.combination) for step in tied]
    all_step_down = all(min(cut) >= 0 for cut in cuts)
    if not (all_step_down and _is_untried(worse.combination, worse.trial)):
        return False
    own_cuts = _leads(setup, current, worse.combination)
    return any(
        own <= 0 and min(theirs) >= _FAR for own, *theirs in zip(own_cuts, *cuts, strict=True)
    )


def _leads(setup: Setup, combination: int, other: int | None) -> list[int]:
    """Return how many levels each drug is higher in the combination than in the other arm.

    The control counts as lower than every level.
    """
    cell = setup.grid.cells[combination - 1]
    other_cell = setup.grid.cells[other - 1] if other else [-1] * len(cell)
    return [level - other_level for level, other_level in zip(cell, other_cell, strict=True)]


def _is_untried(combination: int, trial: MadeUpTrial) -> bool:
    return all(cohort.combination != combination for cohort in trial.cohorts)


def reversal_words(policy: Policy, reversal: Reversal) -> str:
    """Word the warning, without its subject. It quotes the whole trial, so that it can be tried."""
    setup = policy.setup
    better, worse = reversal
    assert better.combination is not None
    assert worse.combination is not None
    *earlier, last = worse.trial.cohorts
    fewer = better.trial.cohorts[-1].dlts
    higher = setup.name_of(worse.combination)
    if _is_untried(worse.combination, worse.trial):
        higher += ", which is untried"
    text = (
        "can give a higher dose after a worse outcome. If cohort "
        f"{len(earlier) + 1}, on {setup.name_of(last.combination)}, has {fewer}/{last.patients} "
        f"DLTs, it goes to {setup.name_of(better.combination)}. With {last.dlts}/{last.patients} "
        f"it goes to {higher}."
    )
    if earlier:
        text += f" The DLTs before that were {'; then '.join(_stays(setup, earlier))}."
    if policy.design.rules.decision_table or setup.trial.excess:
        return f"{text} Try another prior."
    return f"{text} Try another prior, or the rule “Move by the decision table”."


def _stays(setup: Setup, cohorts: list[Cohort]) -> Iterator[str]:
    """Yield the counts of each run of cohorts on one arm, such as "1/6 on Drug A 1 + Drug B 2"."""
    for arm, run in groupby(cohorts, key=lambda cohort: cohort.combination):
        together = list(run)
        dlts = sum(cohort.dlts for cohort in together)
        patients = sum(cohort.patients for cohort in together)
        yield f"{dlts}/{patients} on {setup.name_of(arm)}"
