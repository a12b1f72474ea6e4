"""Every outcome of the next few cohorts, and the decision that each would lead to."""

import itertools
from collections.abc import Generator, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.conduct.pending.endings import (
    Agreement,
    Answer,
    agreement,
    answers_in,
    ending_states,
    most_endings,
)
from poblrm.decision import Policy
from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import Cohort, Outcomes, States, Stop, Trial

MOST_COHORTS = 3
MOST_PATHWAYS = 10_000
_TOO_MANY = "too many outcomes are pending to look ahead: settle some, or suppose them in a what-if"


class Step(NamedTuple):
    """One outcome of a future cohort, and the decision that would follow it."""

    cohort: Cohort
    combination: int | None
    stop: Stop | None
    tied: bool
    """A lot was drawn among equally good answers."""
    following: tuple["Step", ...]
    """Every outcome of the cohort after this one. Empty after a stop, and at the horizon."""
    waits: bool = False
    """Outcomes that are pending today would decide. The pathway goes no further."""


def horizon(trial: Trial, size: int) -> int:
    """How many cohorts of this size can be followed without too many pathways."""
    outcomes = (size + 1) * (trial.control_size + 1)
    return sum(outcomes**cohorts <= MOST_PATHWAYS for cohorts in range(1, MOST_COHORTS + 1))


def routes(steps: Sequence[Step]) -> Iterator[tuple[Step, ...]]:
    """Each pathway from its first step to its last."""
    for step in steps:
        for rest in routes(step.following) if step.following else [()]:
            yield (step, *rest)


def route_summary(trial: Trial, route: tuple[Step, ...]) -> dict[str, object]:
    """Each combination is the decision after that cohort."""
    control = {"control_dlts": [step.cohort.control_dlts for step in route]}
    return {
        "dlts": [step.cohort.dlts for step in route],
        **(control if trial.control else {}),
        "combinations": [step.combination for step in route],
        "tied": [step.tied for step in route],
        "stop": route[-1].stop and route[-1].stop.value,
        "waits": route[-1].waits,
    }


class _Level(NamedTuple):
    """The distinct trials after one more cohort. Each is in one state, unless some are pending."""

    branches: list[tuple[int, Cohort, int]]
    """A trial of the level before, an outcome there, and the trial of this level that it makes."""
    decisions: list[Agreement]


def pathways(
    project: Project,
    cohorts: int | None = None,
    *,
    design: Design | None = None,
    first: int | None = None,
    size: int | None = None,
) -> Generator[Progress, None, tuple[Step, ...]]:
    """The outcomes of the next cohort, each leading on to those of the cohorts after it.

    Every cohort follows the recommendation, unless `first` names the next one's combination. Each
    has `size` patients (by default as planned) and the control's planned share. A trial that has
    stopped, or for which no combination is advised, has no pathways unless `first` is given.
    Pending outcomes stay pending, and many of them shorten the pathways.
    """
    size = project.trial.cohort_size if size is None else size
    cohorts = max(1, horizon(project.trial, size)) if cohorts is None else cohorts
    _check(project, cohorts, first, size)
    policy = Policy(project, design or project.running_design)
    states = ending_states(policy, project.conduct.cohorts)
    if states is None:
        raise InputError(_TOO_MANY)
    trials = [tuple(range(len(states.enrolled)))]
    now = agreement(policy.setup, [each for block in answers_in(policy, states) for each in block])
    given = [first if first is not None or now.stop else now.combination]
    outcomes = cache(lambda combination: _outcomes(project, combination, size))
    levels: list[_Level] = []
    most = most_endings(policy) if trials[0][1:] else MOST_PATHWAYS
    for depth in range(cohorts):
        pairs = [
            (trial, cohort)
            for trial, combination in enumerate(given)
            if combination is not None
            for cohort in outcomes(combination)
        ]
        count = sum(len(trials[trial]) for trial, _ in pairs)
        if count > most and not levels:
            raise InputError(_TOO_MANY)
        if not 0 < count <= most:
            break
        states, made = _advance(policy, states, [(trials[at], cohort) for at, cohort in pairs])
        places = {trial: at for at, trial in enumerate(dict.fromkeys(made))}
        trials = list(places)
        answers: list[Answer] = []
        yield Progress(depth, cohorts)
        for block in answers_in(policy, states):
            answers += block
            yield Progress(depth, cohorts)
        decisions = [agreement(policy.setup, [answers[at] for at in trial]) for trial in trials]
        branches = [(*pair, places[to]) for pair, to in zip(pairs, made, strict=True)]
        levels.append(_Level(branches, decisions))
        given = [each.combination if each.decided and not each.stop else None for each in decisions]
    return _tree(levels)


def _check(project: Project, cohorts: int, first: int | None, size: int) -> None:
    if not 1 <= cohorts <= MOST_COHORTS:
        raise InputError(f"pathways look 1 to {MOST_COHORTS} cohorts ahead, not {cohorts}")
    if size < 1:
        raise InputError("a cohort needs at least one patient")
    if first is not None and (fault := project.arm_fault(first)):
        raise InputError(fault)
    enrolled = sum(cohort.enrolled for cohort in project.conduct.cohorts)
    if enrolled + size + project.trial.control_size > limits.PATIENTS:
        raise InputError(f"such a cohort takes the trial past {limits.PATIENTS:,} patients")
    if cohorts > horizon(project.trial, size):
        raise InputError(
            f"there would be more than {MOST_PATHWAYS:,} pathways: take fewer or smaller cohorts"
        )


def _outcomes(project: Project, combination: int, size: int) -> list[Cohort]:
    share = project.trial.control_size
    return [
        Cohort(
            combination=combination,
            patients=size,
            dlts=dlts,
            control_patients=share,
            control_dlts=control_dlts,
        )
        for dlts, control_dlts in itertools.product(range(size + 1), range(share + 1))
    ]


def _advance(
    policy: Policy, states: States, pairs: list[tuple[tuple[int, ...], Cohort]]
) -> tuple[States, list[tuple[int, ...]]]:
    arms = policy.project.arms
    rows = [
        (state, arms.index(c.combination), c.patients, c.dlts, c.control_patients, c.control_dlts)
        for trial, c in pairs
        for state in trial
    ]
    at, *columns = np.array(rows, np.int64).T.copy()
    states, made = policy.advance(states, at, Outcomes(*columns))
    places = iter(made.tolist())
    return states, [tuple(dict.fromkeys(itertools.islice(places, len(t)))) for t, _ in pairs]


def _tree(levels: list[_Level]) -> tuple[Step, ...]:
    below: dict[int, list[Step]] = {}
    for level in reversed(levels):
        steps: dict[int, list[Step]] = {}
        for parent, cohort, trial in level.branches:
            decided, combination, stop, tied = level.decisions[trial]
            following = tuple(below.get(trial, ()))
            step = Step(cohort, combination, stop, len(tied) > 1, following, not decided)
            steps.setdefault(parent, []).append(step)
        below = steps
    return tuple(below.get(0, ()))
