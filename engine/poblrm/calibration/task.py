"""One design on one range of trials: the piece of work that goes to a worker."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Ints
from poblrm.calibration.score import Score
from poblrm.decision.policy import Policy
from poblrm.design.calibration import BLOCKS
from poblrm.design.designs import Design
from poblrm.design.project import Project
from poblrm.design.results import Estimate, Treatment
from poblrm.design.scenario import Scenario
from poblrm.simulation.patients import draw_patients
from poblrm.simulation.tally import UNIT, Marker, Tally
from poblrm.simulation.trials import run_trials

WATCHED_SHARE = 10
"""Overdosing is measured well enough outside the subset on one trial in so many."""
_BATCH_NUMBERS = 8_000_000

Report = Callable[[int], None]


class Task(NamedTuple):
    project: Project
    """With the scenarios to score on."""
    design: Design
    seed: int
    trials: range
    paired: bool = False
    watched: tuple[Scenario, ...] | None = None
    """The other scenarios that count towards a cap on overdosing. None without a cap."""


def bare(project: Project, scenarios: Sequence[Scenario]) -> Project:
    """Only what a simulation of these scenarios needs, since every task carries it."""
    kept = {key: getattr(project, key) for key in ("title", "seed", "grid", "trial", "orderings")}
    return Project.parse(kept | {"designs": project.designs[:1], "scenarios": scenarios})


def run_task(task: Task, report: Report = lambda steps: None) -> Score:
    """`report` is called often, and may raise to cancel."""
    policy, capped = Policy(task.project, task.design), task.watched is not None
    correct, treated = _simulate(policy, task.project, task.seed, task.trials, report, capped)
    score = Score(len(task.trials), tuple(correct.sum(axis=1).tolist()))
    if task.paired:
        score = score._replace(blocks=block_sums(correct, task.trials))
    if task.watched:
        ends = (math.ceil(end / WATCHED_SHARE) for end in (task.trials.start, task.trials.stop))
        others = task.project.edit(scenarios=task.watched)
        treated += _simulate(policy, others, task.seed, range(*ends), report, capped)[1]
    if capped:
        share = sum(each.treated_at_overdose for each in treated) / len(treated)
        se = math.hypot(*(each.treated_at_overdose_se for each in treated)) / len(treated)
        score = score._replace(overdose=Estimate(round(share, 5), round(se, 5)))
    return score


def _simulate(
    policy: Policy, project: Project, seed: int, trials: range, report: Report, treatment: bool
) -> tuple[Ints, list[Treatment]]:
    """The correct trials by scenario and block, and how each scenario's patients were treated."""
    marker, scenarios = Marker(project, policy.design), project.scenarios
    width = 2 * project.trial.sample_size + 8 * (len(project.arms) + len(project.orderings))
    batches = min(len(trials), math.ceil(len(trials) * len(scenarios) * width / _BATCH_NUMBERS))
    correct = np.zeros((len(scenarios), BLOCKS), np.int64)
    total: Tally | None = None
    for index in range(batches):
        batch = trials[index * len(trials) // batches : (index + 1) * len(trials) // batches]
        patients = draw_patients(project.trial, scenarios, seed, batch)
        tally, credit = marker.trials(run_trials(policy, patients, report))
        total = total.plus(tally) if total else tally
        for block in range(BLOCKS):
            correct[:, block] += credit[:, (block - batch.start) % BLOCKS :: BLOCKS].sum(1) // UNIT
    if not (treatment and total):
        return correct, []
    results = marker.results(total, correct.sum(axis=1) * UNIT**2, len(trials))
    return correct, [result.treatment for result in results if result.treatment]


def block_sums(correct: Ints, trials: range) -> tuple[int, ...]:
    """`Score.blocks`, from the correct trials by scenario and block."""
    sizes = np.array(
        [len(trials[(block - trials.start) % BLOCKS :: BLOCKS]) for block in range(BLOCKS)]
    )
    totals = correct.sum(axis=1, keepdims=True)
    sums = (correct - totals * sizes / len(trials)) * (len(trials) + 1) / (totals + 0.5)
    return tuple(np.rint(sums.sum(axis=0)).astype(int).tolist())
