"""Evaluating one design on simulated trials, for a calibration or an optimisation.

A trial's patients depend only on the seed, the scenario and the trial's number. So all designs that
are evaluated with one seed meet the same patients, and their differences are paired. An evaluation
gives whole numbers only, so it does not matter how its trials are divided between workers.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control. A trial
*ends correctly* if it selects an arm that is correct in its scenario, or stops when that is
correct. The trials are dealt in turn into `BLOCKS` (16) groups, called *blocks*.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.arrays import Ints
from poblrm.decision import Policy
from poblrm.methods import Design
from poblrm.project import BLOCKS, Project, ScenarioResult
from poblrm.simulation import TRIAL_CREDIT, Report, Scorer, Tally, draw_patients, run_trials, split

_NUMBERS_PER_BATCH = 8_000_000
"""About how many numbers a worker holds at once, which is 64 MB."""


class Counts(NamedTuple):
    """What happened in some trials of one design, in each of some scenarios."""

    trials: int
    """The number of simulated trials in each scenario."""
    correct: Ints
    """The trials that ended correctly, as a (scenarios, BLOCKS) array. Trial t is in block t %
    BLOCKS. How the blocks vary gives the standard error of a difference between designs."""
    tally: Tally
    """The simulation's own sums: selections, stops, and patients by arm."""

    def plus(self, other: "Counts") -> "Counts":
        """Return the counts over both sets of trials."""
        return Counts(
            trials=self.trials + other.trials,
            correct=self.correct + other.correct,
            tally=self.tally.plus(other.tally),
        )


def total(parts: Sequence[Counts]) -> Counts:
    """Return the counts over all the trials of one or more parts."""
    return reduce(Counts.plus, parts)


def evaluate(policy: Policy, project: Project, seed: int, trials: range, report: Report) -> Counts:
    """Simulate a design's trials in each of a project's scenarios, and count their outcomes.

    Parameters
    ----------
    policy : Policy
        The design, ready to make decisions. It may be used again for other scenarios.
    project : Project
        It gives the trial's plan and the scenarios.
    seed : int
        The seed of the simulated patients.
    trials : range
        The numbers of the trials to run in each scenario. It must not be empty.
    report : callable
        Is told of the steps done, often, and may raise to cancel the work.

    Returns
    -------
    Counts
    """
    scorer = Scorer(project, policy.design)
    parts = []
    for batch in _batches(policy, project, trials):
        patients = draw_patients(project.trial, project.scenarios, seed, batch)
        # A trial's credit is TRIAL_CREDIT if it ended correctly, and 0 if not.
        tally, credit = scorer.trials(run_trials(policy, patients, report))
        correct = np.zeros((len(project.scenarios), BLOCKS), np.int64)
        for block in range(BLOCKS):
            # The position in this batch of its first trial that belongs to the block.
            first = (block - batch.start) % BLOCKS
            correct[:, block] = credit[:, first::BLOCKS].sum(axis=1) // TRIAL_CREDIT
        parts.append(Counts(len(batch), correct, tally))
    return total(parts)


def scenario_results(
    project: Project, design: Design, counts: Counts
) -> tuple[ScenarioResult, ...]:
    """Return the operating characteristics that the counts give in each scenario of the project."""
    # The standard errors need the sum of each trial's squared credit. A correct trial has a credit
    # of TRIAL_CREDIT and any other has 0, so that sum follows from the count of correct trials.
    squared_credit = counts.correct.sum(axis=1) * TRIAL_CREDIT**2
    return Scorer(project, design).results(counts.tally, squared_credit, counts.trials)


def validation_seed(search_seed: int) -> int:
    """Return the seed of a search's validation: the next, whose patients the search has not met."""
    return (search_seed + 1) % (limits.SEED + 1)


def _batches(policy: Policy, project: Project, trials: range) -> list[range]:
    """Divide the trials into equal batches that each fit into a worker's share of the memory."""
    # Roughly: two numbers for each patient, and eight for each arm and each ordering.
    arms_and_orderings = len(project.arms) + len(policy.setup.orderings)
    numbers_per_trial = 2 * project.trial.sample_size + 8 * arms_and_orderings
    numbers = len(trials) * len(project.scenarios) * numbers_per_trial
    return split(trials, math.ceil(numbers / _NUMBERS_PER_BATCH))
