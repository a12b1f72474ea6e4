"""Follows a design through made-up trials, in which each cohort is given what it advises.

A *made-up trial* has outcomes that are chosen, and not drawn at random. A *step* is one answer that
the design can give in such a trial. Equally good answers *tie*, and a random draw picks one, so a
trial can have several steps. A `Policy` is a design that is ready to decide, and a *state* is what
it keeps of a trial's history.

A *meeting* is a decision as it is made in a real trial. A *quick* step is decided as in simulation,
which is faster. A cohort is *toxic* if its rate of DLTs reaches the target.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from poblrm.decision import STOPS, Policy
from poblrm.trial import NOBODY, Cohort, Outcomes, States, Stop, Trial, joined

MOST_COHORTS = 12
"""The number of cohorts that `branching_trials` follows."""

_DRAWS = 16
"""How many seeds are tried at each decision, to reach the answers that tie."""
_MOST_BRANCHED = 160
"""How many trials `branching_trials` takes further after each cohort."""
_MOST_BRANCHED_IF_SLOW = 8
"""The same, for a model that is slow to fit. These limits trade time against the faults found."""


class MadeUpTrial(NamedTuple):
    """A made-up trial: its cohorts so far, and its state after them."""

    cohorts: tuple[Cohort, ...]
    state: States


class Step(NamedTuple):
    """One answer that the design can give in a trial."""

    trial: MadeUpTrial
    combination: int | None
    """The next combination or, with `stop`, the one selected. 0 is the control, and None is
    none."""
    stop: Stop | None
    """Why the trial ends here, or None if it goes on."""


def next_steps(policy: Policy, trials: list[MadeUpTrial], *, quick: bool = False) -> list[Step]:
    """Return each trial's answers under several draws of the ties, the project's draw first.

    With `quick`, the model is fitted as in simulation. For a model that samples, a close decision
    may then differ from a meeting's.
    """
    states = joined([trial.state for trial in trials])
    # Each trial is decided once under each seed. `at` has the trial's index for each decision.
    at = np.repeat(np.arange(len(trials)), _DRAWS)
    seeds = np.tile(
        np.uint64(policy.project.seed) + np.arange(_DRAWS, dtype=np.uint64), len(trials)
    )
    fit = policy.model.fit_for_simulation(states.data) if quick else policy.fit(states)
    arms, stops, _ = policy.decide(states, fit, at, seeds)
    # Seeds that give a trial the same answer make one step.
    answers = dict.fromkeys(zip(at.tolist(), arms.tolist(), stops.tolist(), strict=True))
    return [
        Step(trials[index], None if arm == NOBODY else policy.setup.arms[arm], STOPS[stop])
        for index, arm, stop in answers
    ]


def extended(policy: Policy, steps: list[Step], outcomes: Sequence[int]) -> list[MadeUpTrial]:
    """Return the trials after a cohort that follows each step, with each number of DLTs in turn.

    No control patient has a DLT.
    """
    if not steps:
        return []
    plan = policy.project.trial
    followed = [
        (step, _cohort(step.combination, plan.cohort_size, dlts, plan.control_size))
        for step in steps
        for dlts in outcomes
    ]
    at = np.repeat(np.arange(len(steps)), len(outcomes))
    given = Outcomes(
        arms=np.array([policy.setup.arms.index(cohort.combination) for _, cohort in followed]),
        patients=np.full_like(at, plan.cohort_size),
        dlts=np.tile(outcomes, len(steps)),
        control_patients=np.full_like(at, plan.control_size),
        control_dlts=np.zeros_like(at),
    )
    # Trials that reach the same state share a row of `states`. `rows` has each new trial's.
    states, rows = policy.advance(joined([step.trial.state for step in steps]), at, given)
    return [
        MadeUpTrial(
            (*step.trial.cohorts, cohort), States._make([field[row : row + 1] for field in states])
        )
        for (step, cohort), row in zip(followed, rows.tolist(), strict=True)
    ]


@lru_cache(maxsize=1_024)
def _cohort(combination: int, patients: int, dlts: int, control_patients: int) -> Cohort:
    return Cohort(
        combination=combination, patients=patients, dlts=dlts, control_patients=control_patients
    )


def toxic_dlts(trial: Trial) -> int:
    """Return the fewest DLTs that make a whole cohort toxic."""
    # The 1e-9 keeps rounding error from pushing a whole number up to the next.
    return max(1, math.ceil(trial.cohort_size * trial.target - 1e-9))


def branching_trials(policy: Policy) -> Iterator[list[Step]]:
    """Yield, after each cohort in turn, the quick steps of the trials that have not ended.

    Each cohort is given several outcomes, from no DLT to all. The trials with the fewest DLTs are
    taken further: they climb highest, and are the keenest to escalate.
    """
    size = policy.project.trial.cohort_size
    toxic = toxic_dlts(policy.project.trial)
    outcomes = sorted({0, toxic, min(toxic + 1, size), size})
    most = _MOST_BRANCHED_IF_SLOW if policy.model.slow else _MOST_BRANCHED
    steps = next_steps(policy, [MadeUpTrial((), policy.start())], quick=True)
    for _ in range(MOST_COHORTS):
        keenest = sorted(_distinct(steps), key=lambda step: int(step.trial.state.dlts.sum()))
        trials = extended(policy, keenest[:most], outcomes)
        if not trials:
            return
        steps = [step for step in next_steps(policy, trials, quick=True) if not step.stop]
        yield steps


def _distinct(steps: list[Step]) -> Iterable[Step]:
    """Return the steps that differ in their counts or in their answer."""
    return {(counts_key(step.trial), step.combination): step for step in steps}.values()


def counts_key(trial: MadeUpTrial) -> bytes:
    """Return a key that two trials share if they have the same patients and DLTs on every arm."""
    return trial.state.patients.tobytes() + trial.state.dlts.tobytes()
