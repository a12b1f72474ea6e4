"""Tries a design on made-up cohorts, to find behaviour that a committee would not accept.

Every step is a decision of the real path. A warning quotes a trial that can happen. The search
is bounded, so the absence of a warning proves nothing.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags
from poblrm.conduct.replay import after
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
_WIDTH = 12
_DEPTH = 12
_LEAST_STALL = 3
_MANY_DLTS = 12

Findings = Generator[Progress, None, list[str]]


class _Trial(NamedTuple):
    cohorts: tuple[Cohort, ...]
    state: States


class _Step(NamedTuple):
    """One answer that the design can give in a trial."""

    trial: _Trial
    combination: int | None
    stop: Stop | None


def behaviour_warnings(project: Project) -> Generator[Progress, None, list[Problem]]:
    """For every design."""
    found = []
    for index, design in enumerate(project.designs):
        causes = yield from design_behaviour(project, design)
        found += [Problem(("designs", index), cause) for cause in causes]
    return found


def design_behaviour(project: Project, design: Design) -> Findings:
    """Causes that name the design. They depend on the grid, trial, orderings and seed too."""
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
    """Cells that are left out can break the path of a design that may not skip."""
    steps = (project.grid.rises <= 1) | (not design.rules.no_skipping)
    reached: Flags = steps[project.trial.start - 1]
    for _ in range(project.grid.size):
        reached = reached @ steps
    return reached


def _cut_off(grid: Grid, reachable: Flags) -> str:
    lost = listed((grid.label(int(index) + 1) for index in np.flatnonzero(~reachable)), most=2)
    return (
        f"can never reach {lost}. Without skipping it climbs one level of one factor at a time, "
        "and the combinations on the way are left out. Put one back, or allow skipping."
    )


def _without_dlts(policy: Policy, reachable: Flags) -> Findings:
    project = policy.project
    highest = {int(index) + 1 for index in np.flatnonzero(~(project.grid.below @ reachable))}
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
    """A trial that ran out of patients while it was still climbing is not stuck."""
    if step.stop is None:
        return None
    given = [cohort.combination for cohort in step.trial.cohorts]
    clean = f"{len(given)} cohort{'s' * (len(given) > 1)} without a DLT"
    if step.stop.for_toxicity:
        return (
            f"can stop for toxicity after {clean} ({step.stop.label.lower()}). "
            "Loosen its safety rules, or lower its prior toxicities."
        )
    climbs = [at for at, arm in enumerate(given) if _is_new_ground(project.grid, arm, given[:at])]
    stalled = len(given) - 1 - climbs[-1]
    patience = max(min(_LEAST_STALL, len(given) - 1), len(given) // 2, 1)
    full = step.stop in (Stop.SAMPLE_SIZE, Stop.NO_MTD)
    if full and stalled < patience:
        return None
    grid, top = project.grid, given[climbs[-1]]
    higher = grid.rises[top - 1, grid.below[top - 1]]
    advice = "Try a wider prior, a lower skeleton or looser safety rules."
    if design.rules.no_skipping and higher.size and higher.min() > 1:
        advice = "The next step up from there is left out: put it back, or allow skipping."
    elif not full:
        advice = "Try more patients at one arm before it stops, or a wider prior."
    label = grid.label(top)
    return f"can get stuck. It ends after {clean}, having climbed only to {label}. {advice}"


def _is_new_ground(grid: Grid, arm: int, earlier: list[int]) -> bool:
    tried = np.array([each - 1 for each in earlier if each != CONTROL], np.int64)
    return arm != CONTROL and bool(grid.rises[tried, arm - 1].all())


def _after_toxicity(policy: Policy) -> Findings:
    """Follows the trials with the fewest DLTs, which are the keenest to escalate."""
    project = policy.project
    size = project.trial.cohort_size
    toxic = max(1, math.ceil(size * project.trial.target - 1e-9))
    outcomes = sorted({0, toxic, min(toxic + 1, size), size})
    trials = [_Trial((), policy.start())]
    for depth in range(_DEPTH + 1):
        yield Progress(depth, _DEPTH + 1)
        steps = [step for step in _steps(policy, trials) if not step.stop]
        if rash := [step for step in steps if _escalates(project.grid, step, toxic)]:
            return [_rash(project.grid, max(rash, key=lambda step: step.trial.cohorts[-1].dlts))]
        steps.sort(key=lambda step: int(step.trial.state.dlts.sum()))
        trials = [_extended(policy, step, dlts) for step in steps[:_WIDTH] for dlts in outcomes]
        if not trials:
            break
    return []


def _escalates(grid: Grid, step: _Step, toxic: int) -> bool:
    if not (step.trial.cohorts and step.combination):
        return False
    last = step.trial.cohorts[-1]
    if last.combination == CONTROL or last.dlts < toxic:
        return False
    return bool(grid.below[last.combination - 1, step.combination - 1])


def _rash(grid: Grid, step: _Step) -> str:
    *earlier, last = step.trial.cohorts
    assert step.combination is not None
    dlts, patients = sum(cohort.dlts for cohort in earlier), len(earlier) * last.patients
    before = f" (earlier cohorts: {dlts} in {patients})" if earlier else ""
    return (
        f"can escalate straight after a toxic cohort. With {last.dlts} "
        f"DLT{'s' * (last.dlts > 1)} in {last.patients} in cohort {len(earlier) + 1}{before}, it "
        f"goes from {grid.label(last.combination)} to {grid.label(step.combination)}. "
        "The safe rules prevent this."
    )


def _with_only_dlts(policy: Policy) -> Findings:
    """A firm prior can all but disable a rule that stops, above all on the excess scale."""
    trial, planned = _Trial((), policy.start()), policy.project.trial
    advice = policy.design.stop_advice(planned)
    while True:
        yield Progress(len(trial.cohorts), planned.cohorts)
        step, dlts = _steps(policy, [trial])[0], int(trial.state.dlts.sum())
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
    """Each trial's answers under several draws of the ties. The first draw is the project's."""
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
    """The randomised control share never has a DLT."""
    trial = policy.project.trial
    assert step.combination is not None
    cohort = Cohort(
        combination=step.combination,
        patients=trial.cohort_size,
        dlts=dlts,
        control_patients=trial.control_size,
    )
    return _Trial((*step.trial.cohorts, cohort), after(policy, step.trial.state, cohort))


def _distinct(trials: Iterator[_Trial]) -> list[_Trial]:
    found: dict[bytes, _Trial] = {}
    for trial in trials:
        found.setdefault(trial.state.patients.tobytes() + trial.state.dlts.tobytes(), trial)
    return list(found.values())[:_WIDTH]
