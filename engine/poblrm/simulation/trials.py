"""Runs a batch of trials side by side, a cohort at a time."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.decision import Decisions, Policy
from poblrm.simulation.patients import Patients
from poblrm.trial import NOBODY, Outcomes, States


class Meeting(NamedTuple):
    """The decisions for the trials that are still running."""

    trials: Ints
    states: States
    at: Ints
    decisions: Decisions
    raised: Flags
    """Whether the decision raises a factor straight after a cohort that reached the target."""
    given: Outcomes | None
    """The cohort that has just been evaluated."""


class Endings(NamedTuple):
    """By trial."""

    selected: Ints
    stops: Ints
    patients: Ints
    dlts: Ints
    raised: Flags


def meetings(
    policy: Policy, patients: Patients, checkpoint: Callable[[], None] = lambda: None
) -> Iterator[Meeting]:
    from poblrm.simulation.kernels.dlts import count_dlts

    trial = policy.project.trial
    trials = np.arange(len(patients.seeds))
    states, at = policy.start(), np.zeros_like(trials)
    # By the last combination given, or `NOBODY`, and the next arm.
    rises = np.pad(policy.setup.by_arm(policy.setup.grid.rises > 0), ((0, 1), (0, 0)))
    last, toxic = np.full_like(trials, NOBODY), np.zeros(len(trials), np.bool_)
    given = None
    for cohort in range(trial.cohorts + 1):
        fit = policy.model.fit_for_simulation(states.patients, states.dlts)
        seeds = patients.seeds[trials]
        decisions = policy.decide(states, fit, at, seeds, checkpoint=checkpoint)
        arms = decisions.arms
        raised = toxic & rises[last, arms] & (decisions.stops == 0)
        yield Meeting(trials, states, at, decisions, raised, given)
        if decisions.stops.any():
            going = np.flatnonzero(decisions.stops == 0)
            trials, at, arms, last = trials[going], at[going], arms[going], last[going]
        if not len(trials):
            return
        size, share = trial.cohort_size, trial.control_size
        source = (patients.truths, patients.scenarios, patients.draws.T, trials)
        dlts = count_dlts(*source, arms, cohort * size, size)
        on_control = control_dlts = np.zeros_like(arms)
        if share:
            control_dlts = count_dlts(
                *source, on_control, trial.sample_size + cohort * share, share
            )
        dosed = arms >= policy.setup.first
        over = dlts / size
        if trial.excess:
            over = (over - control_dlts / share) * dosed
        last, toxic = np.where(dosed, arms, last), over >= trial.target - 1e-12
        sizes, shares = np.full_like(arms, size), np.full_like(arms, share)
        given = Outcomes(arms, sizes, dlts, shares, control_dlts)
        states, at = policy.advance(states, at, given)


def run_trials(policy: Policy, patients: Patients, report: Callable[[int], None]) -> Endings:
    """`report` is told of each cohort's meetings, in trials, and may raise to cancel."""
    count = len(patients.seeds)
    by_arm = np.empty((2, count, len(policy.project.arms)), np.int64)
    endings = Endings(
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        by_arm[0],
        by_arm[1],
        np.zeros(count, np.bool_),
    )
    held = 0
    for trials, states, at, decisions, raised, _ in meetings(policy, patients, lambda: report(0)):
        endings.raised[trials[raised]] = True
        ended = np.flatnonzero(decisions.stops)
        which, state = trials[ended], at[ended]
        endings.selected[which] = decisions.arms[ended]
        endings.stops[which] = decisions.stops[ended]
        endings.patients[which], endings.dlts[which] = states.patients[state], states.dlts[state]
        held += 1
        report(count)
    report(count * (policy.project.trial.cohorts + 1 - held))
    return endings
