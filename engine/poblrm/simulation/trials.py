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
    from poblrm.simulation.kernels.dlts import raises, treat

    trial = policy.project.trial
    trials: Ints = np.arange(len(patients.seeds))
    states, at = policy.start(), np.zeros_like(trials)
    rises, seeds = policy.setup.by_arm(policy.setup.grid.rises > 0), patients.seeds
    # A trial's last combination, and whether its last cohort reached the target.
    last, toxic = np.full_like(trials, NOBODY), np.zeros(len(trials), np.bool_)
    sizes, shares = (
        np.full_like(trials, trial.cohort_size),
        np.full_like(trials, trial.control_size),
    )
    source, given = (patients.truths, patients.scenarios, patients.draws.T), None
    for cohort in range(trial.cohorts + 1):
        fit = policy.model.fit_for_simulation(states.data)
        decisions = policy.decide(states, fit, at, seeds, checkpoint=checkpoint)
        arms, stops, _ = decisions
        raised = raises(rises, last, toxic, arms, stops)
        yield Meeting(trials, states, at, decisions, raised, given)
        if stops.any():
            going = np.flatnonzero(stops == 0)
            trials, at, arms, last = (each.take(going) for each in (trials, at, arms, last))
            seeds = seeds.take(going)
        if not (count := len(trials)):
            return
        given = Outcomes(arms, sizes[:count], np.empty_like(at), shares[:count], np.empty_like(at))
        firsts = cohort * trial.cohort_size, trial.sample_size + cohort * trial.control_size
        toxic = treat(*source, trials, firsts, given, policy.memory, last)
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
        endings.raised[trials.compress(raised)] = True
        ended = np.flatnonzero(decisions.stops > 0)
        which, state = trials[ended], at[ended]
        endings.selected[which] = decisions.arms[ended]
        endings.stops[which] = decisions.stops[ended]
        endings.patients[which], endings.dlts[which] = (each.take(state, 0) for each in states[:2])
        held += 1
        report(count)
    report(count * (policy.project.trial.cohorts + 1 - held))
    return endings
