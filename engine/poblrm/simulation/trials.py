"""Runs a batch of simulated trials side by side, a cohort at a time.

As in a real trial, a meeting comes before the first cohort and after each one. There the design's
`Policy` decides. Trials with the same data share one *state*, which is fitted only once. Arms (the
dose combinations and any control) are indices into `Project.arms`, and a stop is an index into
`STOPS`, where 0 means that the trial goes on. A cohort is toxic if its rate of DLTs reached the
target.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.decision import Decisions, Policy
from poblrm.simulation.patients import Patients
from poblrm.trial import NOBODY, Outcomes, States


class Meeting(NamedTuple):
    """One meeting of all the trials that are still running. Arrays are by running trial."""

    trials: Ints
    """Each one's index in the batch."""
    states: States
    """The distinct states that they are in."""
    at: Ints
    """Each one's row in `states`."""
    decisions: Decisions
    raised: Flags
    """Whether the decision raises a factor straight after a toxic cohort."""
    given: Outcomes | None
    """The cohort that has just been evaluated. None at the first meeting."""


class Endings(NamedTuple):
    """How each trial of a batch ended."""

    selected: Ints
    """(trials,): the arm selected, or `NOBODY`."""
    stops: Ints
    """(trials,): why it ended."""
    patients: Ints
    """(trials, arms): the patients who were treated on each arm."""
    dlts: Ints
    """(trials, arms): those of them who had a DLT."""
    raised: Flags
    """(trials,): whether it ever raised a factor straight after a toxic cohort."""


def meetings(
    policy: Policy, patients: Patients, checkpoint: Callable[[], None] = lambda: None
) -> Iterator[Meeting]:
    """Run a batch of trials, and yield each meeting until all have ended.

    Parameters
    ----------
    policy : Policy
        The design, ready to decide.
    patients : Patients
        The patients of each trial, with the true toxicities.
    checkpoint : callable, optional
        Is called often, and may raise to cancel.

    Yields
    ------
    Meeting
        A trial is in every meeting up to the one that stops it.
    """
    # Imported here to keep Numba out of the program's start.
    from poblrm.simulation.kernels.dlts import raises_after_toxicity, treat_cohorts

    plan = policy.project.trial
    # For each pair of arms: whether going from the first to the second raises any factor, which is
    # a drug or a schedule.
    is_raise = policy.setup.by_arm(policy.setup.grid.rises > 0)
    states = policy.start()
    given = None

    # These have an entry for each running trial, and shrink as trials end.
    trials: Ints = np.arange(len(patients.seeds))
    at = np.zeros_like(trials)
    seeds = patients.seeds
    last_combination = np.full_like(trials, NOBODY)
    was_toxic = np.zeros(len(trials), np.bool_)

    cohort_sizes = np.full_like(trials, plan.cohort_size)
    control_sizes = np.full_like(trials, plan.control_size)
    for cohorts_done in range(plan.cohorts + 1):
        fit = policy.model.fit_for_simulation(states.data)
        decisions = policy.decide(states, fit, at, seeds, checkpoint=checkpoint)
        arms = decisions.arms
        raised = raises_after_toxicity(is_raise, last_combination, was_toxic, arms, decisions.stops)
        yield Meeting(trials, states, at, decisions, raised, given)

        if decisions.stops.any():
            going_on = np.flatnonzero(decisions.stops == 0)
            trials = trials.take(going_on)
            at = at.take(going_on)
            seeds = seeds.take(going_on)
            arms = arms.take(going_on)
            last_combination = last_combination.take(going_on)
        running = len(trials)
        if running == 0:
            return

        # `treat_cohorts` fills in the two arrays of DLTs, and updates `last_combination`.
        given = Outcomes(
            arms=arms,
            patients=cohort_sizes[:running],
            dlts=np.empty_like(at),
            control_patients=control_sizes[:running],
            control_dlts=np.empty_like(at),
        )
        first_patient = cohorts_done * plan.cohort_size
        first_control = plan.sample_size + cohorts_done * plan.control_size
        was_toxic = treat_cohorts(
            patients.truths,
            patients.scenarios,
            patients.draws.T,
            trials,
            first_patient,
            first_control,
            given,
            policy.memory,
            last_combination,
        )
        states, at = policy.advance(states, at, given)


def run_trials(policy: Policy, patients: Patients, report: Callable[[int], None]) -> Endings:
    """Run a batch of trials to their ends.

    `report` is called often with the steps done since the last call, and may raise to cancel. A
    step is one meeting of one trial. Those that an early stop spares count too, so that the steps
    of a batch are known beforehand.
    """
    count = len(patients.seeds)
    patients_by_arm, dlts_by_arm = np.empty((2, count, len(policy.project.arms)), np.int64)
    endings = Endings(
        selected=np.empty(count, np.int64),
        stops=np.empty(count, np.int64),
        patients=patients_by_arm,
        dlts=dlts_by_arm,
        raised=np.zeros(count, np.bool_),
    )
    meetings_left = policy.project.trial.cohorts + 1
    for meeting in meetings(policy, patients, checkpoint=lambda: report(0)):
        endings.raised[meeting.trials.compress(meeting.raised)] = True
        stopping = np.flatnonzero(meeting.decisions.stops > 0)
        ended_trials = meeting.trials[stopping]
        final_states = meeting.at[stopping]
        endings.selected[ended_trials] = meeting.decisions.arms[stopping]
        endings.stops[ended_trials] = meeting.decisions.stops[stopping]
        endings.patients[ended_trials] = meeting.states.patients.take(final_states, axis=0)
        endings.dlts[ended_trials] = meeting.states.dlts.take(final_states, axis=0)
        meetings_left -= 1
        report(count)
    report(count * meetings_left)
    return endings
