"""Tries a design on made-up cohorts, to find behaviour that a committee would not accept.

A *step* is one answer that the design can give in such a trial. Tied answers are each followed. The
search for faults uses *quick* steps, which are decided as in simulation. A fault is then confirmed
by deciding as a real trial's *meeting* would, so it quotes a trial that can happen. The search is
bounded, so the absence of a warning proves nothing.

A *factor* is a drug or a schedule, and its *levels* are its doses. *Skipping* is climbing more than
one level at once, summed over the factors. Combinations are numbered from 1, and the control is 0.
`grid.rises[i, j]` is the levels climbed in going from combination i + 1 to j + 1. `grid.below[i,
j]` says that the first is lower in some factor, and higher in none. A cohort is *toxic* if its rate
of DLTs reaches the target. The constants below are this program's own choices.
"""

from collections.abc import Generator

import numpy as np

from poblrm.arrays import Flags
from poblrm.decision import Policy
from poblrm.design_checks.following import (
    MOST_COHORTS,
    MadeUpTrial,
    Step,
    branching_trials,
    counts_key,
    extended,
    next_steps,
    toxic_dlts,
)
from poblrm.design_checks.simulated_trials import on_target_warnings
from poblrm.design_checks.worse_outcomes import first_reversal, reversal_words
from poblrm.errors import InputError, Problem
from poblrm.grid import CONTROL, Grid
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import Stop
from poblrm.values import listed

_MOST_TRIALS = 12
"""How many trials without DLTs are followed at once."""
_LEAST_STALL = 3
"""The fewest cohorts without climbing that count as being stuck, unless the trial is too short."""
_MANY_DLTS = 12
"""A design should have stopped once it has seen so many DLTs, in as many patients."""

Warnings = Generator[Progress, None, list[str]]
"""Work that returns warnings. Inside this file, each lacks its subject, which is the design."""


def behaviour_warnings(project: Project) -> Generator[Progress, None, list[Problem]]:
    """Return the warnings about all of the project's designs, each with its place in the file."""
    problems = []
    for index, design in enumerate(project.designs):
        causes = yield from design_behaviour(project, design)
        problems += [Problem(("designs", index), cause) for cause in causes]
    return problems


def design_behaviour(project: Project, design: Design) -> Warnings:
    """Return the warnings about one design, which also depend on the grid, trial and seed."""
    reachable = _reachable(project, design)
    causes = [] if reachable.all() else [_cut_off(project.grid, reachable)]
    try:
        policy = Policy(project, design)
        causes += design.prior_cautions(policy.setup)
        causes += yield from _without_dlts(policy, reachable)
        causes += yield from _after_dlts(policy)
        if design.rules.can_stop_for_toxicity:
            causes += yield from _with_only_dlts(policy)
        causes += yield from on_target_warnings(policy)
    except (ArithmeticError, InputError) as error:
        causes.append(f"cannot always decide: {error}. Try a less extreme prior.")
    return [f'"{design.name}" {cause}' for cause in causes]


def _reachable(project: Project, design: Design) -> Flags:
    """Return, by combination, whether the design can ever get there from the start.

    Cells that are left out can break the path of a design that may not skip.
    """
    if not design.rules.no_skipping:
        return np.ones(project.grid.size, np.bool_)
    steps = project.grid.rises <= 1
    reached: Flags = steps[project.trial.start - 1]
    for _ in range(project.grid.size):
        # On booleans, this product adds every combination that is one allowed move further on.
        reached = reached @ steps
    return reached


def _cut_off(grid: Grid, reachable: Flags) -> str:
    """Word the warning about combinations that cannot be reached."""
    lost = listed((grid.label(int(index) + 1) for index in np.flatnonzero(~reachable)), most=2)
    return (
        f"can never reach {lost}. Without skipping it climbs one level of one factor at a time, "
        "and the combinations on the way are left out. Put one back, or allow skipping."
    )


def _without_dlts(policy: Policy, reachable: Flags) -> Warnings:
    """Check that a trial with no DLT at all climbs to a highest combination, or keeps climbing."""
    project = policy.project
    # By combination: whether any combination above it can be reached.
    can_go_higher = project.grid.below @ reachable
    highest = {int(index) + 1 for index in np.flatnonzero(~can_go_higher)}
    trials = [MadeUpTrial((), policy.start())]
    while trials:
        yield Progress(len(trials[0].cohorts), project.trial.cohorts)
        steps = [step for step in next_steps(policy, trials) if step.combination not in highest]
        for step in steps:
            if cause := _stuck(project, policy.design, step):
                return [cause]
        # Each trial that goes on gets one more cohort, with 0 DLTs.
        trials = _distinct(extended(policy, [step for step in steps if not step.stop], [0]))
    return []


def _stuck(project: Project, design: Design, step: Step) -> str | None:
    """Return the warning for a trial without DLTs that ends at this step, if it deserves one.

    A trial that ran out of patients while it was still climbing does not.
    """
    if step.stop is None:
        return None
    given = [cohort.combination for cohort in step.trial.cohorts]
    clean = f"{len(given)} {'cohorts' if len(given) > 1 else 'cohort'} without a DLT"
    if step.stop.for_toxicity:
        return (
            f"can stop for toxicity after {clean} ({step.stop.label.lower()}). "
            "Loosen its safety rules, or lower its prior toxicities."
        )
    # The cohorts that broke new ground, by index. `stalled` counts those since the last of them.
    climbs = [at for at, arm in enumerate(given) if _is_new_ground(project.grid, arm, given[:at])]
    stalled = len(given) - 1 - climbs[-1]
    # It has stalled if half of the trial, and at least a few cohorts, broke no new ground.
    patience = max(min(_LEAST_STALL, len(given) - 1), len(given) // 2, 1)
    # Both of these reasons mean that the trial reached its planned size.
    full = step.stop in (Stop.SAMPLE_SIZE, Stop.NO_MTD)
    if full and stalled < patience:
        return None
    grid = project.grid
    top = given[climbs[-1]]
    levels_to_higher = grid.rises[top - 1, grid.below[top - 1]]
    advice = "Try a wider prior, lower prior toxicities or looser safety rules."
    if design.rules.no_skipping and levels_to_higher.size and levels_to_higher.min() > 1:
        advice = "The next step up from there is left out: put it back, or allow skipping."
    elif not full:
        advice = "Try more patients at one arm before it stops, or a wider prior."
    label = grid.label(top)
    return f"can get stuck. It ends after {clean}, having climbed only to {label}. {advice}"


def _is_new_ground(grid: Grid, arm: int, earlier: list[int]) -> bool:
    """Return whether the arm is higher, in some factor, than each one that was given earlier."""
    tried = np.array([each - 1 for each in earlier if each != CONTROL], np.int64)
    return arm != CONTROL and bool(grid.rises[tried, arm - 1].all())


def _after_dlts(policy: Policy) -> Warnings:
    """Check what follows a cohort with DLTs: no escalation, and no higher dose for more of them."""
    grid = policy.project.grid
    rules = policy.design.rules
    # Either of these two rules forbids escalating after a toxic cohort, so that check is then
    # spared.
    may_escalate = not (rules.coherent or rules.hold_after_toxicity)
    toxic = toxic_dlts(policy.project.trial)
    # `rash` is a step that escalates after a toxic cohort. `reversal` is a pair of trials in which
    # more DLTs in the last cohort lead to a higher dose.
    rash = None
    reversal = None
    for cohorts_done, steps in enumerate(branching_trials(policy)):
        yield Progress(cohorts_done, MOST_COHORTS)
        if may_escalate and not rash:
            rash = _worst_escalation(policy, steps, toxic)
        reversal = reversal or first_reversal(policy, steps)
        if reversal and (rash or not may_escalate):
            break
    causes = [_rash(grid, rash)] if rash else []
    if reversal:
        causes.append(reversal_words(policy, reversal))
    return causes


def _worst_escalation(policy: Policy, steps: list[Step], toxic: int) -> Step | None:
    """Return the escalation after the most DLTs, of the quick steps that a meeting would take."""
    grid = policy.project.grid
    suspects = [step for step in steps if _escalates(grid, step, toxic)]
    for suspect in sorted(suspects, key=lambda step: -step.trial.cohorts[-1].dlts):
        for step in next_steps(policy, [suspect.trial]):
            if _escalates(grid, step, toxic):
                return step
    return None


def _escalates(grid: Grid, step: Step, toxic: int) -> bool:
    """Return whether the step goes above a last cohort that had `toxic` DLTs or more."""
    if not (step.trial.cohorts and step.combination):
        return False
    last = step.trial.cohorts[-1]
    if last.combination == CONTROL or last.dlts < toxic:
        return False
    return bool(grid.below[last.combination - 1, step.combination - 1])


def _rash(grid: Grid, step: Step) -> str:
    """Word the warning about a step that escalates after a toxic cohort."""
    *earlier, last = step.trial.cohorts
    assert step.combination is not None
    dlts = sum(cohort.dlts for cohort in earlier)
    patients = sum(cohort.patients for cohort in earlier)
    noun = "DLTs" if last.dlts > 1 else "DLT"
    before = f" (earlier cohorts: {dlts} in {patients})" if earlier else ""
    return (
        f"can escalate straight after a toxic cohort. With {last.dlts} "
        f"{noun} in {last.patients} in cohort {len(earlier) + 1}{before}, it "
        f"goes from {grid.label(last.combination)} to {grid.label(step.combination)}. "
        "The safe rules prevent this."
    )


def _with_only_dlts(policy: Policy) -> Warnings:
    """Check that the trial stops when every patient on a combination has a DLT.

    A narrow prior can all but disable a rule that stops. That is most likely when the target is an
    excess over the control's toxicity.
    """
    trial = MadeUpTrial((), policy.start())
    planned = policy.project.trial
    advice = policy.design.stop_advice(planned)
    while True:
        yield Progress(len(trial.cohorts), planned.cohorts)
        step = next_steps(policy, [trial])[0]
        dlts = int(trial.state.dlts.sum())
        if step.combination and dlts >= _MANY_DLTS:
            label = policy.project.grid.label(step.combination)
            return [
                f"may not stop for toxicity. With {dlts} DLTs in all {dlts} patients given a "
                f"combination, it still chooses {label}. {advice}"
            ]
        if step.stop:
            return []
        (trial,) = extended(policy, [step], [planned.cohort_size if step.combination else 0])


def _distinct(trials: list[MadeUpTrial]) -> list[MadeUpTrial]:
    """Return the first few trials that differ in their counts."""
    by_counts: dict[bytes, MadeUpTrial] = {}
    for trial in trials:
        by_counts.setdefault(counts_key(trial), trial)
    return list(by_counts.values())[:_MOST_TRIALS]
