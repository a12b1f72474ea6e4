"""Takes a real trial's cohorts down the decision path."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from poblrm.decision.kernels.states import NOBODY, Outcomes, States
from poblrm.decision.policy import STOPS, Policy, top_orderings
from poblrm.methods.model import Fit
from poblrm.trial.cohorts import Cohort
from poblrm.trial.stops import Stop


class Choice(NamedTuple):
    combination: int | None
    stop: Stop | None
    ordering: int
    """From 0."""


def after(policy: Policy, state: States, cohort: Cohort) -> States:
    counts = (cohort.patients, cohort.dlts, cohort.control_patients, cohort.control_dlts)
    arm = policy.project.arms.index(cohort.combination)
    outcome = Outcomes(*np.array([[each] for each in (arm, *counts)], np.int64))
    return policy.advance(state, np.zeros(1, np.int64), outcome)[0]


def replay(policy: Policy, cohorts: Iterable[Cohort]) -> list[States]:
    """The trial's one state before each cohort, and after the last."""
    states = [policy.start()]
    for cohort in cohorts:
        states.append(after(policy, states[-1], cohort))
    return states


def joined(states: Sequence[States]) -> States:
    return States(*map(np.concatenate, zip(*states, strict=True)))


def choices(policy: Policy, states: States, fit: Fit, *, fine: bool) -> list[Choice]:
    """The decision in each state, with ties drawn from the project's seed."""
    at = np.arange(len(states.enrolled))
    seeds = np.full(len(at), policy.project.seed, np.uint64)
    arms, stops, orderings = policy.decide(states, fit, at, seeds, fine=fine)
    return [
        Choice(None if arm == NOBODY else policy.project.arms[arm], STOPS[stop], int(ordering))
        for arm, stop, ordering in zip(arms, stops, orderings, strict=True)
    ]


def answers(policy: Policy, states: States, fit: Fit, *, fine: bool) -> list[set[int | None]]:
    """In each state, every answer that some draw could give. None is a stop for toxicity."""
    rows, orderings = (each.copy() for each in np.nonzero(top_orderings(fit)))
    closest = policy.verdicts(states, fit, rows, orderings, fine=fine).closest
    found: list[set[int | None]] = [set() for _ in states.enrolled]
    for row, flags in zip(rows, closest, strict=True):
        found[row].update([policy.project.arms[arm] for arm in np.flatnonzero(flags)] or [None])
    return found
