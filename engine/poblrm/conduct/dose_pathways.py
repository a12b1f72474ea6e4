"""Every outcome of the next few cohorts, and the decision that each would lead to."""

import itertools
from collections.abc import Generator, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.conduct.replay import Choice, answers, choices, replay
from poblrm.decision import Policy
from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import Cohort, Outcomes, States, Stop, Trial

MOST_COHORTS = 3
MOST_PATHWAYS = 10_000
_BLOCK = 128


class Step(NamedTuple):
    """One outcome of a future cohort, and the decision that would follow it."""

    cohort: Cohort
    combination: int | None
    stop: Stop | None
    tied: bool
    """A lot was drawn among equally good answers."""
    following: tuple["Step", ...]
    """Every outcome of the cohort after this one. Empty after a stop, and at the horizon."""


def horizon(trial: Trial, size: int) -> int:
    """How many cohorts of this size can be followed without too many pathways."""
    outcomes = (size + 1) * (trial.control_size + 1)
    return sum(outcomes**cohorts <= MOST_PATHWAYS for cohorts in range(1, MOST_COHORTS + 1))


def routes(steps: Sequence[Step]) -> Iterator[tuple[Step, ...]]:
    """Each pathway from its first step to its last."""
    for step in steps:
        for rest in routes(step.following) if step.following else [()]:
            yield (step, *rest)


class _Level(NamedTuple):
    """The distinct states after one more cohort."""

    branches: list[tuple[int, Cohort, int]]
    """A state of the level before, an outcome there, and the state of this level that it makes."""
    choices: list[Choice]
    tied: list[bool]


def pathways(
    project: Project,
    cohorts: int = MOST_COHORTS,
    *,
    design: Design | None = None,
    first: int | None = None,
    size: int | None = None,
) -> Generator[Progress, None, tuple[Step, ...]]:
    """The outcomes of the next cohort, each leading on to those of the cohorts after it.

    Every cohort follows the recommendation, unless `first` names the next one's combination. Each
    has `size` patients (by default as planned) and the control's planned share. A trial that has
    stopped has no pathways, unless `first` is given.
    """
    size = project.trial.cohort_size if size is None else size
    _check(project, cohorts, first, size)
    policy = Policy(project, design or project.running_design)
    states = replay(policy, project.conduct.cohorts)[-1]
    (now,) = choices(policy, states, policy.fit(states), fine=True)
    given = [first if first is not None or now.stop else now.combination]
    outcomes = cache(lambda combination: _outcomes(project, combination, size))
    levels: list[_Level] = []
    for depth in range(cohorts):
        pairs = [
            (state, cohort)
            for state, combination in enumerate(given)
            if combination is not None
            for cohort in outcomes(combination)
        ]
        if not pairs:
            break
        states, made = _advance(policy, states, pairs)
        level = _Level([(*pair, to) for pair, to in zip(pairs, made, strict=True)], [], [])
        for start in range(0, len(states.enrolled), _BLOCK):
            yield Progress(depth, cohorts)
            block = States._make(field[start : start + _BLOCK] for field in states)
            fit = policy.fit(block)
            level.choices.extend(choices(policy, block, fit, fine=False))
            level.tied.extend(len(each) > 1 for each in answers(policy, block, fit, fine=False))
        levels.append(level)
        given = [None if choice.stop else choice.combination for choice in level.choices]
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
    policy: Policy, states: States, pairs: list[tuple[int, Cohort]]
) -> tuple[States, list[int]]:
    arms = policy.project.arms
    rows = [
        (state, arms.index(c.combination), c.patients, c.dlts, c.control_patients, c.control_dlts)
        for state, c in pairs
    ]
    at, *columns = np.array(rows, np.int64).T.copy()
    states, made = policy.advance(states, at, Outcomes(*columns))
    return states, made.tolist()


def _tree(levels: list[_Level]) -> tuple[Step, ...]:
    below: dict[int, list[Step]] = {}
    for level in reversed(levels):
        steps: dict[int, list[Step]] = {}
        for parent, cohort, state in level.branches:
            combination, stop, _ = level.choices[state]
            step = Step(cohort, combination, stop, level.tied[state], tuple(below.get(state, ())))
            steps.setdefault(parent, []).append(step)
        below = steps
    return tuple(below.get(0, ()))
