"""The 2BLRM's importance samples: one that all trial states share, and a state's own.

The 2BLRM is the two-dimensional Bayesian logistic regression model, which has a curve for each of
two drugs (its *agents*). An *arm* is one of their dose combinations, and a DLT is a dose-limiting
toxicity. A *state* is one trial's data so far, and a *point* is one draw of the model's parameters.
The *shared sample* is drawn once for a design, and each state reweights it by its own likelihood.
Its *proposal*, the distribution that it is drawn from, is fitted to the posteriors of *pilot
trials*, which are made-up trials that are run roughly. The proposal settles how fast the answers
come, and not what they converge to. A state that the shared sample serves badly gets a *state
sample*, whose proposal is fitted to it alone.

A proposal's *efficiency* is the effective sample size for each point drawn. Each sample depends
only on its arguments, so the caches change nothing but the time taken.

The constants here affect the time and the sampling error, and are no part of the model. An
`Adaptation` says how a proposal, which is a mixture of t distributions, is fitted. There are up to
`max_rounds` rounds, and each draws so many `points`. The `clipped` largest weights are lowered to
the smallest among them, so that a few points cannot rule the fit. Then ``2 ** splits`` components
are fitted to the `fit_points` points with the largest weights. The first round draws from an
earlier proposal, or else from the *defensive mixture*, which is wider than the prior.

The points come from a fixed Sobol' (quasi-random) sequence, in blocks of `BLOCK_SIZE` = 8,192. A
sample is stored as a *table*, with a column for each point and a row for each quantity that is
computed there, such as one arm's toxicity.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from poblrm.arrays import Floats, Ints
from poblrm.grid import Grid
from poblrm.methods.blrm2.kernels.table import TOXICITY, table_rows
from poblrm.methods.blrm2.prior import Prior
from poblrm.methods.blrm2.proposal import (
    defensive_mixture,
    draw_table,
    fit_proposal,
    weighted_points,
)
from poblrm.numerics.adaptive_sampling import Adaptation, efficiencies
from poblrm.numerics.importance_sums import posterior_means
from poblrm.numerics.sample_table import ENTRY_BYTES, SampleTable
from poblrm.numerics.sobol import BLOCK_SIZE, sobol
from poblrm.numerics.t_mixture import TMixture

Counts = tuple[int, ...]
"""One state's data: the patients with a DLT on each arm, then those without one on each arm."""


class SamplingPlan(NamedTuple):
    """All that a design's samples depend on: its prior, and the trial's target and planned size."""

    prior: Prior
    target: float
    patients: int


class _Budget(NamedTuple):
    """The most that a sample may take: `memory` in bytes, and `blocks` of `BLOCK_SIZE` points."""

    memory: int
    blocks: int

    def points(self, grid: Grid) -> int:
        """Return the most points, in whole blocks, that a sample for this grid may have."""
        affordable = self.memory // (ENTRY_BYTES * table_rows(grid.size))
        return min(affordable // BLOCK_SIZE, self.blocks) * BLOCK_SIZE


# The budgets are this program's own trade of memory against time, and come from no publication. 133
# MB holds all 64 blocks for a grid of up to 15 arms. A larger grid gets fewer points.
_SHARED_BUDGET = _Budget(memory=133_000_000, blocks=64)
# A long trial's posteriors are narrow, so a smaller share of the sample falls within any one of
# them. It therefore needs a larger sample to reach the same effective size.
_LONG_TRIAL_BUDGET = _Budget(memory=200_000_000, blocks=160)
_LONG_TRIAL_PATIENTS = 150
"""A trial that plans at least so many patients is long."""
# Sobol' points are spread more evenly than random ones, which makes their averages more accurate.
# Dividing them among many components loses some of that. So the first stage fits 4 components, and
# 16 and then 32 are tried only if the proposal is still not efficient enough.
_SHARED_STAGES = (
    Adaptation(max_rounds=40, points=BLOCK_SIZE, clipped=40, fit_points=4_096, splits=2),
    Adaptation(max_rounds=40, points=BLOCK_SIZE, clipped=40, fit_points=4_096, splits=4),
    Adaptation(max_rounds=4, points=4 * BLOCK_SIZE, clipped=60, fit_points=16_384, splits=5),
)
_FAIR_EFFICIENCY = 0.02
"""No further stage is run once 95% of the pilot trials have this efficiency or more."""

_PILOT_TRIALS = 128
_PILOT_COHORTS = 45
"""A long pilot trial has larger cohorts, so that it has roughly this many."""
_PILOT_EFFECTIVE_SIZE = 100.0
"""The effective sample size of the rough estimates by which a pilot trial chooses its doses."""
_STEEPEST_RISE = 5
"""The most that a pilot scenario's logit rises from an agent's lowest level to its highest."""

_STATE_BUDGET = _Budget(memory=40_000_000, blocks=64)
_LEAST_STATE_ALLOWANCE = 6 * BLOCK_SIZE
"""A state sample may have so many points, even if that is over its budget."""
_EXPECTED_EFFICIENCY = 0.31
"""A state's first sample has as many points as it would need at this efficiency.

It is a working guess, and no published figure. It gives 8 blocks for an effective size of 20,000.
If it proves too hopeful, the caller can go on to the next sample of `state_tables`.
"""
_SIZE_TO_START_FROM = 100.0
"""With this effective size, the shared proposal has found the posterior, and is a good start."""
# Three ways to fit a proposal to one state, with 4, 16 and 32 components.
_BRIEF = Adaptation(max_rounds=3, points=BLOCK_SIZE, clipped=100, fit_points=2_048, splits=2)
_USUAL = Adaptation(max_rounds=60, points=BLOCK_SIZE, clipped=150, fit_points=2_048, splits=4)
_THOROUGH = Adaptation(max_rounds=4, points=4 * BLOCK_SIZE, clipped=100, fit_points=8_192, splits=5)


@lru_cache(maxsize=2)
def shared_table(plan: SamplingPlan) -> SampleTable:
    """Return the shared sample, as a table that any state's counts can be applied to."""
    budget = _LONG_TRIAL_BUDGET if plan.patients >= _LONG_TRIAL_PATIENTS else _SHARED_BUDGET
    return draw_table(plan.prior.arrays(), _shared_proposal(plan), budget.points(plan.prior.grid))


@lru_cache(maxsize=16)
def _shared_proposal(plan: SamplingPlan) -> TMixture:
    """Return a proposal that covers the pilot trials' posteriors.

    Each stage runs the trials on the proposal so far, and then fits a better one to them.
    """
    prior = plan.prior.arrays()
    scenarios = _pilot_scenarios(plan.prior.grid, plan.target)
    proposal = defensive_mixture(prior)
    for settings in _SHARED_STAGES:
        counts = _run_pilot_trials(plan, draw_table(prior, proposal, BLOCK_SIZE), scenarios)
        proposal = fit_proposal(prior, counts, settings, start=proposal)
        _, log_weights = weighted_points(prior, counts, proposal, first=0, count=BLOCK_SIZE)
        if np.quantile(efficiencies(log_weights), 0.05) >= _FAIR_EFFICIENCY:
            break
    return proposal


def _pilot_scenarios(grid: Grid, target: float) -> Floats:
    """Return the pilot trials' true toxicities, as a (trials, arms) array.

    Each trial's logit is a plane in the agents' levels, from flat to steep. It passes within 1 of
    the target's logit at some pivot within the grid.
    """
    # By arm and agent: from 0 at the agent's lowest level to 1 at its highest.
    positions = np.array(grid.cells) / np.maximum(np.array(grid.shape) - 1, 1)
    # Each trial takes five uniform numbers: each agent's pivot, each agent's slope, and a shift.
    cube = sobol(_PILOT_TRIALS)
    pivots = cube[:, None, :2]
    slopes = cube[:, None, 2:4]
    shifts = cube[:, 4:5]
    rises = ((positions - pivots) * _STEEPEST_RISE * slopes).sum(axis=2)
    return np.asarray(expit(logit(target) + rises + 2 * shifts - 1))


def _run_pilot_trials(plan: SamplingPlan, table: SampleTable, scenarios: Floats) -> Ints:
    """Return the final counts of the pilot trials, as a (trials, 2 * arms) array.

    Each starts on the first arm, and then gives each cohort the arm whose estimate from `table` is
    closest to the target, with no rules. A third of the trials end early, at evenly spread cohorts,
    because the sample must serve early states too.
    """
    arms = scenarios.shape[1]
    cohort_size = max(3, plan.patients // _PILOT_COHORTS)
    cohorts = math.ceil(plan.patients / cohort_size)
    # The table's rows come in sections, each with one row for every arm. `TOXICITY` is the number
    # of the section that holds the toxicities, so these are its rows.
    toxicity_rows = TOXICITY * arms + np.arange(arms)
    # NumPy guarantees that a seed gives the same raw 64-bit integers in every release, but not the
    # same binomial draws. So the DLTs are drawn from the raw integers, scaled to lie from 0 to 1.
    random = np.random.PCG64(0)

    trials = np.arange(_PILOT_TRIALS)
    given = np.zeros(_PILOT_TRIALS, np.int64)
    counts = np.zeros((_PILOT_TRIALS, 2 * arms), np.int64)
    for cohort in range(cohorts):
        # The trials numbered below `ended` take no more patients. It rises evenly towards a third
        # of the trials.
        ended = cohort * _PILOT_TRIALS // (3 * cohorts)
        running = trials >= ended
        uniforms = random.random_raw((cohort_size, _PILOT_TRIALS)) / 2.0**64
        dlts = (uniforms < scenarios[trials, given]).sum(axis=0)
        counts[trials, given] += np.where(running, dlts, 0)
        counts[trials, arms + given] += np.where(running, cohort_size - dlts, 0)
        # The empty array says that there are no thresholds, so the answers are the toxicities'
        # posterior means, and not their probabilities of exceeding a threshold.
        means, _ = posterior_means(table, counts, toxicity_rows, np.empty(0), _PILOT_EFFECTIVE_SIZE)
        given = np.abs(means - plan.target).argmin(axis=1)
    return counts


def state_tables(
    plan: SamplingPlan, counts: Counts, wanted_size: float, shared_size: float
) -> Iterator[SampleTable]:
    """Yield three samples for one state, each made only when it is asked for.

    Parameters
    ----------
    plan : SamplingPlan
    counts : Counts
    wanted_size : float
        The effective sample size to aim for.
    shared_size : float
        The effective sample size that the whole shared sample gave this state.

    Yields
    ------
    SampleTable
        Like the shared table, its weights do not yet hold the state's data.
    """
    # The caller stops at the first sample that is good enough. The second has all the points that
    # are allowed, and the third has a better proposal too. If the first already had all the points
    # and the usual fit, the second is the same table again, which comes from the cache.
    most_points = max(_STATE_BUDGET.points(plan.prior.grid), _LEAST_STATE_ALLOWANCE)
    likely_blocks = math.ceil(wanted_size / _EXPECTED_EFFICIENCY / BLOCK_SIZE)
    likely_points = min(likely_blocks * BLOCK_SIZE, most_points)
    first_settings = _BRIEF if shared_size >= _SIZE_TO_START_FROM else _USUAL
    yield _state_table(plan, counts, likely_points, first_settings)
    yield _state_table(plan, counts, most_points, _USUAL)
    yield _state_table(plan, counts, most_points, _THOROUGH)


@lru_cache(maxsize=3)
def _state_table(
    plan: SamplingPlan, counts: Counts, points: int, settings: Adaptation
) -> SampleTable:
    """Return a table of so many points, from a proposal that is fitted to one state."""
    return draw_table(plan.prior.arrays(), _state_proposal(plan, counts, settings), points)


@lru_cache(maxsize=512)
def _state_proposal(plan: SamplingPlan, counts: Counts, settings: Adaptation) -> TMixture:
    """Return a proposal for one state's posterior.

    The brief fit improves on the shared proposal, and the thorough fit on the usual one. The usual
    fit starts afresh.
    """
    start = None
    if settings == _BRIEF:
        start = _shared_proposal(plan)
    elif settings == _THOROUGH:
        start = _state_proposal(plan, counts, _USUAL)
    return fit_proposal(plan.prior.arrays(), np.array([counts]), settings, start)
