"""One design on one range of trials: the piece of work that goes to a worker."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Ints
from poblrm.decision import Policy
from poblrm.methods import Design
from poblrm.project import BLOCKS, Estimate, Project, Treatment
from poblrm.simulation import UNIT, Report, Scorer, Tally, draw_patients, run_trials, split, unheard
from poblrm.tuning.calibration.score import Score

WATCHED_SHARE = 10
"""Overdosing is measured well enough outside the subset on one trial in so many."""
_BATCH_NUMBERS = 8_000_000


class Task(NamedTuple):
    project: Project
    """With the scenarios to score on."""
    design: Design
    seed: int
    trials: range
    watched: Project | None = None
    """With the other scenarios that count towards a cap on overdosing."""

    @property
    def watched_trials(self) -> range:
        ends = (self.trials.start, self.trials.stop)
        return range(*(math.ceil(end / WATCHED_SHARE) for end in ends))


class Counts(NamedTuple):
    """Whole numbers only, so that a score does not depend on how its task was split."""

    correct: Ints
    """By scenario and block."""
    tally: Tally | None
    watched: Tally | None
    """A tally is None where there were no trials to run."""


def run_task(task: Task, report: Report = unheard) -> Counts:
    policy = Policy(task.project, task.design)
    correct, tally = _simulate(policy, task.project, task.seed, task.trials, report)
    if task.watched is None:
        return Counts(correct, tally, None)
    watched = _simulate(policy, task.watched, task.seed, task.watched_trials, report)[1]
    return Counts(correct, tally, watched)


def score_of(task: Task, parts: Sequence[Counts], *, paired: bool, capped: bool) -> Score:
    """From the counts of parts that together cover the task's trials."""
    correct = np.sum([part.correct for part in parts], axis=0)
    score = Score(len(task.trials), tuple(correct.sum(axis=1).tolist()))
    if paired:
        score = score._replace(blocks=block_sums(correct, task.trials))
    if not capped:
        return score
    tallies = [part.tally for part in parts if part.tally]
    treated = _treated(task.project, task.design, tallies, len(task.trials))
    if task.watched and (tallies := [part.watched for part in parts if part.watched]):
        treated += _treated(task.watched, task.design, tallies, len(task.watched_trials))
    share = sum(each.treated_at_overdose for each in treated) / len(treated)
    se = math.hypot(*(each.treated_at_overdose_se for each in treated)) / len(treated)
    return score._replace(overdose=Estimate(round(share, 5), round(se, 5)))


def block_sums(correct: Ints, trials: range) -> tuple[int, ...]:
    """`Score.blocks`, from the correct trials by scenario and block."""
    sizes = np.array(
        [len(trials[(block - trials.start) % BLOCKS :: BLOCKS]) for block in range(BLOCKS)]
    )
    totals = correct.sum(axis=1, keepdims=True)
    sums = (correct - totals * sizes / len(trials)) * (len(trials) + 1) / (totals + 0.5)
    return tuple(np.rint(sums.sum(axis=0)).astype(int).tolist())


def _simulate(
    policy: Policy, project: Project, seed: int, trials: range, report: Report
) -> tuple[Ints, Tally | None]:
    scorer, scenarios = Scorer(project, policy.design), project.scenarios
    width = 2 * project.trial.sample_size + 8 * (len(project.arms) + len(policy.setup.orderings))
    correct = np.zeros((len(scenarios), BLOCKS), np.int64)
    total: Tally | None = None
    for batch in split(trials, math.ceil(len(trials) * len(scenarios) * width / _BATCH_NUMBERS)):
        patients = draw_patients(project.trial, scenarios, seed, batch)
        tally, credit = scorer.trials(run_trials(policy, patients, report))
        total = total.plus(tally) if total else tally
        for block in range(BLOCKS):
            correct[:, block] += credit[:, (block - batch.start) % BLOCKS :: BLOCKS].sum(1) // UNIT
    return correct, total


def _treated(
    project: Project, design: Design, tallies: list[Tally], trials: int
) -> list[Treatment]:
    # The largest sum of squares that there can be stands in: the errors of PCS are not used.
    squares = np.full(len(project.scenarios), trials * UNIT**2)
    results = Scorer(project, design).results(reduce(Tally.plus, tallies), squares, trials)
    return [result.treatment for result in results if result.treatment]
