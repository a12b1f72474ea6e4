"""The piece of a calibration that goes to a worker, and the score that is made from its counts.

A task is one design on a range of trials, in the scenarios that the search is run on. A cap on
overdosing holds over *all* of the project's scenarios, so under a cap the others are run as well,
on a tenth of the trials.

The *score* counts the trials that ended correctly, from which the probability of correct selection
(PCS) follows. A *race*, the search that drops poor designs early, also needs sums by *block* of
trials, to give the standard error of the difference between two designs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Ints
from poblrm.decision import Policy
from poblrm.methods import Design
from poblrm.project import BLOCKS, Estimate, Project
from poblrm.simulation import Report, ignore_progress
from poblrm.tuning.calibration.score import OVERDOSE_DECIMALS, Score
from poblrm.tuning.evaluation import Counts, evaluate, scenario_results, total

TRIALS_PER_OUTSIDE_TRIAL = 10
"""Overdosing is measured well enough outside the search's scenarios on one trial in so many."""


class Task(NamedTuple):
    """One design on one range of trials. It can be pickled, and sent to a cluster."""

    project: Project
    """The project, with only the scenarios that the search is run on."""
    design: Design
    seed: int
    trials: range
    """The numbers of the trials to run in each of those scenarios."""
    outside: Project | None = None
    """The project with only the other scenarios. None without a cap, or with no others."""

    @property
    def outside_trials(self) -> range:
        """The trials to run in the other scenarios. Adjoining tasks get adjoining ranges."""
        return range(
            math.ceil(self.trials.start / TRIALS_PER_OUTSIDE_TRIAL),
            math.ceil(self.trials.stop / TRIALS_PER_OUTSIDE_TRIAL),
        )


class TaskCounts(NamedTuple):
    """What a task's trials gave, in the search's scenarios and outside them."""

    inside: Counts
    outside: Counts | None
    """None if the task had no trials to run there."""


def run_task(task: Task, report: Report = ignore_progress) -> TaskCounts:
    """Simulate the task's trials. `report` is told of the steps done, and may raise to cancel."""
    policy = Policy(task.project, task.design)
    inside = evaluate(policy, task.project, task.seed, task.trials, report)
    if task.outside is None or not task.outside_trials:
        return TaskCounts(inside, outside=None)
    outside = evaluate(policy, task.outside, task.seed, task.outside_trials, report)
    return TaskCounts(inside, outside)


def score_of(task: Task, parts: Sequence[TaskCounts], *, paired: bool, capped: bool) -> Score:
    """Return a task's score, from the counts of parts that together cover its trials.

    The score has sums by block only if it is to be `paired` with others, as in a race, and the
    share treated at an overdose only if that is `capped`.
    """
    inside = total([part.inside for part in parts])
    score = Score(trials=len(task.trials), correct=tuple(inside.correct.sum(axis=1).tolist()))
    if paired:
        score = score._replace(blocks=block_sums(inside.correct, task.trials))
    if capped:
        outside_parts = [part.outside for part in parts if part.outside is not None]
        score = score._replace(overdose=_treated_at_overdose(task, inside, outside_parts))
    return score


def block_sums(correct: Ints, trials: range) -> tuple[int, ...]:
    """Return each block's share of the random error in a design's mean log PCS.

    Parameters
    ----------
    correct : array of int, shape (scenarios, BLOCKS)
        The trials that ended correctly. Trial t is in block t % BLOCKS.
    trials : range
        The numbers of the trials that were run in each scenario.

    Returns
    -------
    tuple of BLOCKS ints
        For block b, the sum over scenarios s of (c_sb - n_b * c_s / n) / p_s, rounded. Here n_b of
        the n trials are in the block, c_s is the sum of c_sb over blocks, and
        p_s = (c_s + 1/2) / (n + 1). Dividing by p_s is the delta method for log PCS.
    """
    block_sizes = np.array(
        [len(trials[(block - trials.start) % BLOCKS :: BLOCKS]) for block in range(BLOCKS)]
    )
    totals = correct.sum(axis=1, keepdims=True)
    residuals = correct - totals * block_sizes / len(trials)
    relative = residuals * (len(trials) + 1) / (totals + 0.5)
    return tuple(np.rint(relative.sum(axis=0)).astype(int).tolist())


def _treated_at_overdose(task: Task, inside: Counts, outside_parts: list[Counts]) -> Estimate:
    """Return the share of patients treated at an overdose, as a mean over every scenario run."""
    results = scenario_results(task.project, task.design, inside)
    if task.outside is not None and outside_parts:
        results += scenario_results(task.outside, task.design, total(outside_parts))
    treatments = [result.treatment for result in results if result.treatment]
    share = sum(each.treated_at_overdose for each in treatments) / len(treatments)
    se = math.hypot(*(each.treated_at_overdose_se for each in treatments)) / len(treatments)
    return Estimate(round(share, OVERDOSE_DECIMALS), round(se, OVERDOSE_DECIMALS))
