"""Dose-transition pathways: every outcome of the next few cohorts, and the advice after each.

A *pathway* is one run of outcomes, with the design's recommendation (its *advice*) after each. The
pathways form a tree, which is built one cohort, or *level* of the tree, at a time. A *node* is a
supposed trial. It is one *state* (the data that a decision depends on) or, while real outcomes are
pending, the several states that it could be in. Branches that lead to the same node share its
advice. See Yap and others, Clinical Cancer Research 2017; 23: 7440-7447.
"""

import itertools
from collections.abc import Generator, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.conduct.pending.agreement import Agreement, agreement, cleared_arms
from poblrm.conduct.pending.endings import ending_states, most_endings
from poblrm.decision import Answer, Policy, answers_in_blocks
from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import Cohort, Outcomes, States, Stop, Trial

MOST_COHORTS = 3
"""The furthest that pathways look ahead. This and the next limit the time and the table's size."""
MOST_PATHWAYS = 10_000
_TOO_MANY = "too many outcomes are pending to look ahead: settle some, or suppose them in a what-if"

_Node = tuple[int, ...]
"""A supposed trial's states, as rows of its level's `States`."""


class Step(NamedTuple):
    """One outcome of a future cohort, and the advice that would follow it."""

    cohort: Cohort
    combination: int | None
    """The next combination or, with a stop, the one selected. It is None if there is none."""
    stop: Stop | None
    tied: bool
    """Whether a draw was made among equally good answers."""
    following: tuple["Step", ...]
    """Every outcome of the next cohort. It is empty where the pathway ends."""
    waits: bool = False
    """Whether the advice hangs on outcomes that are pending today. The pathway then ends."""


class _Branch(NamedTuple):
    """A node of the level before, by its index, and one outcome of its next cohort."""

    parent: int
    cohort: Cohort


class _Level(NamedTuple):
    """The tree's nodes after one more cohort."""

    branches: list[_Branch]
    children: list[int]
    """By branch: the index of the node that it leads to."""
    advice: list[Agreement]
    """By node: the advice that its states agree on, if they do."""


def horizon(trial: Trial, size: int) -> int:
    """Return how many cohorts of this size can be followed without too many pathways.

    It is 0 if even one cohort has more than `MOST_PATHWAYS` outcomes.
    """
    outcomes = (size + 1) * (trial.control_size + 1)
    return sum(outcomes**cohorts <= MOST_PATHWAYS for cohorts in range(1, MOST_COHORTS + 1))


def routes(steps: Sequence[Step]) -> Iterator[tuple[Step, ...]]:
    """Yield each pathway of a tree, from its first step to its last."""
    for step in steps:
        if step.following:
            for rest in routes(step.following):
                yield (step, *rest)
        else:
            yield (step,)


def route_summary(trial: Trial, route: tuple[Step, ...]) -> dict[str, object]:
    """Return one pathway under its public keys. A combination is the advice after its cohort."""
    summary: dict[str, object] = {"dlts": [step.cohort.dlts for step in route]}
    if trial.control:
        summary["control_dlts"] = [step.cohort.control_dlts for step in route]
    last = route[-1]
    return summary | {
        "combinations": [step.combination for step in route],
        "tied": [step.tied for step in route],
        "stop": last.stop.value if last.stop else None,
        "waits": last.waits,
    }


def pathways(
    project: Project,
    cohorts: int | None = None,
    *,
    design: Design | None = None,
    first: int | None = None,
    size: int | None = None,
) -> Generator[Progress, None, tuple[Step, ...]]:
    """Return the outcomes of the next cohort, each leading on to those of the cohorts after it.

    Pending outcomes stay pending, and many of them shorten the pathways.

    Parameters
    ----------
    cohorts
        How far to look ahead. By default, as far as the `horizon`.
    design
        By default, the one that the trial runs under.
    first
        The next cohort's combination. By default it follows the advice, as the later ones always
        do. A trial for which no combination is advised then has no pathways.
    size
        The patients of each cohort, by default as planned. The control has its planned share.
    """
    if size is None:
        size = project.trial.cohort_size
    if cohorts is None:
        cohorts = max(1, horizon(project.trial, size))
    _check(project, cohorts, first, size)
    policy = Policy(project, design or project.running_design)
    states = ending_states(policy, project.conduct.cohorts)
    if states is None:
        raise InputError(_TOO_MANY)
    if first is None:
        answers = [answer for block in answers_in_blocks(policy, states) for answer in block]
        today = agreement(policy.setup, answers, cleared_arms(policy, states))
        first = None if today.stop else today.combination

    outcomes_at = cache(lambda combination: _outcomes(project.trial, combination, size))
    most_states = most_endings(policy) if states.size > 1 else MOST_PATHWAYS
    nodes: list[_Node] = [tuple(range(states.size))]
    next_combinations = [first]
    levels: list[_Level] = []
    for depth in range(cohorts):
        branches = [
            _Branch(parent, cohort)
            for parent, combination in enumerate(next_combinations)
            if combination is not None
            for cohort in outcomes_at(combination)
        ]
        too_many = sum(len(nodes[branch.parent]) for branch in branches) > most_states
        if too_many and not levels:
            raise InputError(_TOO_MANY)
        if too_many or not branches:
            break
        states, reached = _advance(policy, states, nodes, branches)
        index_of = {node: index for index, node in enumerate(dict.fromkeys(reached))}
        nodes = list(index_of)
        advice = yield from _advice_at(policy, states, nodes, Progress(depth, cohorts))
        levels.append(_Level(branches, [index_of[node] for node in reached], advice))
        next_combinations = [
            agreed.combination if agreed.decided and not agreed.stop else None for agreed in advice
        ]
    return _tree(levels)


def _check(project: Project, cohorts: int, first: int | None, size: int) -> None:
    """Refuse a request that makes no sense, or that would give too many pathways."""
    if not 1 <= cohorts <= MOST_COHORTS:
        raise InputError(f"pathways look 1 to {MOST_COHORTS} cohorts ahead, not {cohorts}")
    if size < 1:
        raise InputError("a cohort needs at least one patient")
    if first is not None and (cause := project.arm_fault(first)):
        raise InputError(cause)
    enrolled = sum(cohort.enrolled for cohort in project.conduct.cohorts)
    if enrolled + size + project.trial.control_size > limits.PATIENTS:
        raise InputError(f"such a cohort takes the trial past {limits.PATIENTS:,} patients")
    if cohorts > horizon(project.trial, size):
        raise InputError(
            f"there would be more than {MOST_PATHWAYS:,} pathways: take fewer or smaller cohorts"
        )


def _outcomes(trial: Trial, combination: int, size: int) -> list[Cohort]:
    """Return a cohort for each number of DLTs, on the combination and on the control."""
    return [
        Cohort(
            combination=combination,
            patients=size,
            dlts=dlts,
            control_patients=trial.control_size,
            control_dlts=control_dlts,
        )
        for dlts, control_dlts in itertools.product(range(size + 1), range(trial.control_size + 1))
    ]


def _advance(
    policy: Policy, states: States, nodes: Sequence[_Node], branches: Sequence[_Branch]
) -> tuple[States, list[_Node]]:
    """Return the states of the next level, and the node that each branch leads to."""
    at = [state for branch in branches for state in nodes[branch.parent]]
    cohorts = [branch.cohort for branch in branches for _ in nodes[branch.parent]]
    outcomes = Outcomes(
        arms=np.array([policy.setup.arms.index(cohort.combination) for cohort in cohorts]),
        patients=np.array([cohort.patients for cohort in cohorts]),
        dlts=np.array([cohort.dlts for cohort in cohorts]),
        control_patients=np.array([cohort.control_patients for cohort in cohorts]),
        control_dlts=np.array([cohort.control_dlts for cohort in cohorts]),
    )
    new_states, new_at = policy.advance(states, np.array(at), outcomes)
    remaining = iter(new_at.tolist())
    reached = []
    for branch in branches:
        own_states = itertools.islice(remaining, len(nodes[branch.parent]))
        reached.append(tuple(dict.fromkeys(own_states)))
    return new_states, reached


def _advice_at(
    policy: Policy, states: States, nodes: Sequence[_Node], progress: Progress
) -> Generator[Progress, None, list[Agreement]]:
    """Return the advice at each node, and yield `progress` often enough to be cancelled."""
    answers: list[Answer] = []
    yield progress
    for block in answers_in_blocks(policy, states):
        answers += block
        yield progress
    cleared = cleared_arms(policy, states)
    return [
        agreement(policy.setup, [answers[state] for state in node], cleared[list(node)])
        for node in nodes
    ]


def _tree(levels: list[_Level]) -> tuple[Step, ...]:
    """Link the levels into steps, from the last level back to the first."""
    steps_from: dict[int, list[Step]] = {}
    for level in reversed(levels):
        later_steps_from = steps_from
        steps_from = {}
        for branch, child in zip(level.branches, level.children, strict=True):
            advice = level.advice[child]
            step = Step(
                cohort=branch.cohort,
                combination=advice.combination,
                stop=advice.stop,
                tied=len(advice.tied) > 1,
                following=tuple(later_steps_from.get(child, ())),
                waits=not advice.decided,
            )
            steps_from.setdefault(branch.parent, []).append(step)
    return tuple(steps_from.get(0, ()))
