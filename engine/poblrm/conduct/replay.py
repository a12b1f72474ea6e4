"""Takes a real trial's cohorts down the decision path."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from poblrm.decision import STOPS, Policy, top_orderings
from poblrm.methods import Fit
from poblrm.rules import Evidence
from poblrm.trial import NOBODY, Cohort, Outcomes, States, Stop


class Choice(NamedTuple):
    combination: int | None
    stop: Stop | None
    ordering: int
    """From 0."""


def after(policy: Policy, state: States, cohort: Cohort) -> States:
    counts = (cohort.patients, cohort.dlts, cohort.control_patients, cohort.control_dlts)
    arm = policy.project.arms.index(cohort.combination)
    columns = np.array([[each] for each in (arm, *counts)], np.int64)
    outcome = Outcomes._make((*columns, cohort.backfill))
    return policy.advance(state, np.zeros(1, np.int64), outcome)[0]


def replay(policy: Policy, cohorts: Iterable[Cohort]) -> list[States]:
    """The trial's one state before each cohort, and after the last."""
    states = [policy.start()]
    for cohort in cohorts:
        states.append(after(policy, states[-1], cohort))
    return states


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
    best = policy.judge.verdicts(states, fit, rows, orderings, fine=fine).best
    found: list[set[int | None]] = [set() for _ in states.enrolled]
    for row, flags in zip(rows, best, strict=True):
        found[row].update([policy.project.arms[arm] for arm in np.flatnonzero(flags)] or [None])
    return found


def evidence_of(policy: Policy, history: Sequence[States], fit: Fit, choice: Choice) -> Evidence:
    """For the choice that was made in the last state of the project's history."""
    setup, judge, case = policy.setup, policy.judge, (np.array([0]), np.array([choice.ordering]))
    verdicts = judge.verdicts(history[-1], fit, *case, fine=True)
    bits, tied = verdicts.exclusions[0].tolist(), top_orderings(fit).sum() > 1
    basis = f" under {'a' if tied else 'the'} most probable ordering"
    most_severe = sorted(enumerate(policy.rules), key=lambda pair: -pair[1].severity)
    estimates = fit.estimates(*case, fine=True)[0]
    on_scale = (estimates - estimates[0] * setup.trial.excess).tolist()
    tails = judge.exceedance(fit, *case, fine=True)[0].tolist()
    return Evidence(
        setup,
        policy.project.conduct.cohorts,
        history,
        choice.combination,
        choice.stop,
        estimates=dict(zip(setup.arms, on_scale, strict=True)),
        closed={
            arm: [rule.key for bit, rule in most_severe if own >> bit & 1]
            for arm, own in zip(setup.arms, bits, strict=True)
        },
        tails={
            rule.key: {judge.questions[at].combination: tails[at] for at in asked}
            for rule, asked in judge.asker.items()
        },
        deferred=bool(verdicts.deferred[0]),
        basis=basis * (fit.scores.shape[1] > 1),
    )
