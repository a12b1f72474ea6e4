"""Tries a design on made-up cohorts, to find behaviour that a committee would not accept.

Every step is a decision of the real path. A warning quotes a trial that can happen. The search
is bounded, so the absence of a warning proves nothing.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags
from poblrm.decision import STOPS, Policy
from poblrm.design_checks.simulated_trials import on_target_warnings
from poblrm.errors import InputError, Problem
from poblrm.grid import CONTROL, Grid
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import NOBODY, Cohort, States, Stop, joined
from poblrm.values import listed

_DRAWS = 16
"""How many seeds are tried at each decision, to reach the answers that tie."""
_MOST_TRIALS = 12
"""How many made-up trials are followed at once."""
_MOST_COHORTS = 12
_LEAST_STALL = 3
_MANY_DLTS = 12

Warnings = Generator[Progress, None, list[str]]
"""Work that returns warnings. Inside this file, each lacks its subject, which is the design."""


class _Trial(NamedTuple):
    """A made-up trial: its cohorts so far, and its state after them."""

    cohorts: tuple[Cohort, ...]
    state: States


class _Step(NamedTuple):
    """One answer that the design can give in a trial."""

    trial: _Trial
    combination: int | None
    stop: Stop | None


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
        if not (design.rules.coherent or design.rules.hold_after_toxicity):
            causes += yield from _after_toxicity(policy)
        if design.rules.can_stop_for_toxicity:
            causes += yield from _with_only_dlts(policy)
        causes += yield from on_target_warnings(policy)
    except (ArithmeticError, InputError) as error:
        causes.append(f"cannot always decide: {error}. Try a less extreme prior or skeleton.")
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
    can_go_higher = project.grid.below @ reachable
    highest = {int(index) + 1 for index in np.flatnonzero(~can_go_higher)}
    trials = [_Trial((), policy.start())]
    while trials:
        yield Progress(len(trials[0].cohorts), project.trial.cohorts)
        steps = [step for step in _steps(policy, trials) if step.combination not in highest]
        for step in steps:
            if cause := _stuck(project, policy.design, step):
                return [cause]
        trials = _distinct(_extended(policy, step, 0) for step in steps if not step.stop)
    return []


def _stuck(project: Project, design: Design, step: _Step) -> str | None:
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
    climbs = [at for at, arm in enumerate(given) if _is_new_ground(project.grid, arm, given[:at])]
    stalled = len(given) - 1 - climbs[-1]
    # It has stalled if half of the trial, and at least a few cohorts, broke no new ground.
    patience = max(min(_LEAST_STALL, len(given) - 1), len(given) // 2, 1)
    full = step.stop in (Stop.SAMPLE_SIZE, Stop.NO_MTD)
    if full and stalled < patience:
        return None
    grid = project.grid
    top = given[climbs[-1]]
    levels_to_higher = grid.rises[top - 1, grid.below[top - 1]]
    advice = "Try a wider prior, a lower skeleton or looser safety rules."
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


def _after_toxicity(policy: Policy) -> Warnings:
    """Check that the design does not escalate straight after a toxic cohort.

    It follows the trials with the fewest DLTs, which are the keenest to escalate.
    """
    project = policy.project
    size = project.trial.cohort_size
    toxic = max(1, math.ceil(size * project.trial.target - 1e-9))
    outcomes = sorted({0, toxic, min(toxic + 1, size), size})
    trials = [_Trial((), policy.start())]
    for depth in range(_MOST_COHORTS + 1):
        yield Progress(depth, _MOST_COHORTS + 1)
        steps = [step for step in _steps(policy, trials) if not step.stop]
        if rash := [step for step in steps if _escalates(project.grid, step, toxic)]:
            return [_rash(project.grid, max(rash, key=lambda step: step.trial.cohorts[-1].dlts))]
        steps.sort(key=lambda step: int(step.trial.state.dlts.sum()))
        trials = [
            _extended(policy, step, dlts) for step in steps[:_MOST_TRIALS] for dlts in outcomes
        ]
        if not trials:
            break
    return []


def _escalates(grid: Grid, step: _Step, toxic: int) -> bool:
    """Return whether the step goes above a last cohort that had `toxic` DLTs or more."""
    if not (step.trial.cohorts and step.combination):
        return False
    last = step.trial.cohorts[-1]
    if last.combination == CONTROL or last.dlts < toxic:
        return False
    return bool(grid.below[last.combination - 1, step.combination - 1])


def _rash(grid: Grid, step: _Step) -> str:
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

    A firm prior can all but disable a rule that stops, above all on the excess scale.
    """
    trial = _Trial((), policy.start())
    planned = policy.project.trial
    advice = policy.design.stop_advice(planned)
    while True:
        yield Progress(len(trial.cohorts), planned.cohorts)
        step = _steps(policy, [trial])[0]
        dlts = int(trial.state.dlts.sum())
        if step.combination and dlts >= _MANY_DLTS:
            label = policy.project.grid.label(step.combination)
            return [
                f"may not stop for toxicity. With {dlts} DLTs in all {dlts} patients given a "
                f"combination, it still chooses {label}. {advice}"
            ]
        if step.stop:
            return []
        trial = _extended(policy, step, planned.cohort_size if step.combination else 0)


def _steps(policy: Policy, trials: list[_Trial]) -> list[_Step]:
    """Return each trial's answers under several draws of the ties, the project's draw first."""
    states = joined([trial.state for trial in trials])
    at = np.repeat(np.arange(len(trials)), _DRAWS)
    seeds = np.tile(
        np.uint64(policy.project.seed) + np.arange(_DRAWS, dtype=np.uint64), len(trials)
    )
    arms, stops, _ = policy.decide(states, policy.fit(states), at, seeds)
    return [
        _Step(trials[index], None if arm == NOBODY else policy.project.arms[arm], STOPS[stop])
        for index, arm, stop in dict.fromkeys(zip(at, arms, stops, strict=True))
    ]


def _extended(policy: Policy, step: _Step, dlts: int) -> _Trial:
    """Return the trial after a cohort that follows the step. No control patient has a DLT."""
    trial = policy.project.trial
    assert step.combination is not None
    cohort = Cohort(
        combination=step.combination,
        patients=trial.cohort_size,
        dlts=dlts,
        control_patients=trial.control_size,
    )
    return _Trial((*step.trial.cohorts, cohort), policy.after(step.trial.state, cohort))


def _distinct(trials: Iterator[_Trial]) -> list[_Trial]:
    """Return the first few trials that differ in their counts."""
    by_counts: dict[bytes, _Trial] = {}
    for trial in trials:
        by_counts.setdefault(trial.state.patients.tobytes() + trial.state.dlts.tobytes(), trial)
    return list(by_counts.values())[:_MOST_TRIALS]
