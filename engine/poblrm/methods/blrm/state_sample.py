"""An importance sample of the BLRM's posterior for one trial's data so far: its *state*.

The BLRM is the Bayesian logistic regression model on real doses. A real trial's figures use this
sample. Its *proposal*, the distribution that it is drawn from, is fitted to that posterior alone.
So it copes with data that the sample shared by all states serves badly, but is slower. Its
*points*, which are values of the model's parameters, are drawn in blocks of `BLOCK_SIZE`. The
sample depends only on its arguments, so the caches change nothing but the time taken.

The constants here affect the time and the sampling error, and are no part of the model.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from poblrm.methods.blrm.inputs import ModelInputs
from poblrm.methods.blrm.kernels.likelihood import log_likelihoods, tabulate
from poblrm.methods.blrm.sampling import WeightedSample, draw_block, draw_blocks, fit_proposal
from poblrm.numerics.adaptive_sampling import Adaptation, efficiencies
from poblrm.numerics.sample_table import ENTRY_BYTES, TILE, SampleTable, empty_table
from poblrm.numerics.sobol import BLOCK_SIZE
from poblrm.numerics.t_mixture import TMixture

Counts = tuple[int, ...]
"""One state's data: the patients with a DLT on each arm, then those without one on each arm."""


class _Stage(NamedTuple):
    """One attempt at a proposal. The next is made only if this one is not efficient enough."""

    settings: Adaptation
    enough: float
    """The effective sample size, for each point drawn, at which the proposal is accepted."""


_MOST_BYTES = 120_000_000
"""The most memory that one table may take."""
_MOST_BLOCKS = 128
"""The most blocks in a sample, which make about a million points."""
# A proposal is a mixture of t distributions. Sobol' (quasi-random) points are more evenly spread
# than random ones, but dividing them among many components loses some of that. So the stages begin
# with the fewest components. A stage has up to `max_rounds` rounds of so many `points`. Each round
# lowers the `clipped` largest weights to the smallest among them, and fits 2 ** `splits` components
# to the `fit_points` heaviest points. The last stage is always accepted.
_STAGES = (
    _Stage(
        Adaptation(max_rounds=60, points=BLOCK_SIZE, clipped=150, fit_points=4_096, splits=2),
        enough=0.3,
    ),
    _Stage(
        Adaptation(max_rounds=12, points=2 * BLOCK_SIZE, clipped=100, fit_points=8_192, splits=4),
        enough=0.08,
    ),
    _Stage(
        Adaptation(max_rounds=6, points=8 * BLOCK_SIZE, clipped=100, fit_points=32_768, splits=5),
        enough=0.0,
    ),
)


@lru_cache(maxsize=2)
def state_table(inputs: ModelInputs, counts: Counts, wanted_size: float) -> SampleTable:
    """Return a sample of one state's posterior, as a table of the arms' toxicities.

    Parameters
    ----------
    inputs : ModelInputs
    counts : Counts
    wanted_size : float
        The sample grows until its effective size reaches this, or until it has no more room.

    Returns
    -------
    (tiles, arms + 1, TILE) array
        A column for each point, stored in *tiles* of `TILE`. The rows are each arm's toxicity, then
        the base-2 log weight. The weight already includes the likelihood of `counts` and of the
        historical data.
    """
    prior = inputs.prior()
    data = inputs.with_history(np.array([counts]))
    covariates = inputs.covariates(inputs.arms)
    proposal = state_proposal(inputs, counts)

    rows = len(inputs.arms) + 1
    most_blocks = _most_blocks(rows)
    table = empty_table(rows, most_blocks * BLOCK_SIZE)
    log_weights = np.empty(most_blocks * BLOCK_SIZE)
    for block in range(most_blocks):
        first, end = block * BLOCK_SIZE, (block + 1) * BLOCK_SIZE
        points, log_ratios = draw_block(prior, proposal, block)
        block_logs = log_ratios + log_likelihoods(data, points)[0]
        if block == 0:
            # Single precision keeps more of a log weight that is near zero.
            origin = block_logs.max()
        log_weights[first:end] = block_logs - origin
        tabulate(covariates, points, log_weights[first:end], table[first // TILE : end // TILE])
        if _may_stop_after(block + 1):
            effective_size = efficiencies(log_weights[None, :end])[0] * end
            if effective_size >= wanted_size:
                break
    return table[: end // TILE]


def state_draws(inputs: ModelInputs, counts: Counts, blocks: int) -> WeightedSample:
    """Return a weighted sample of the model's parameters in one state, of so many blocks."""
    data = inputs.with_history(np.array([counts]))
    points, log_ratios = draw_blocks(inputs.prior(), state_proposal(inputs, counts), range(blocks))
    return WeightedSample.from_logs(points, log_ratios + log_likelihoods(data, points)[0])


@lru_cache(maxsize=512)
def state_proposal(inputs: ModelInputs, counts: Counts) -> TMixture:
    """Return a proposal for one state's posterior, from the first stage that does well enough."""
    prior = inputs.prior()
    log_likelihood = partial(log_likelihoods, inputs.with_history(np.array([counts])))
    proposal = None
    for stage in _STAGES:
        proposal = fit_proposal(prior, log_likelihood, stage.settings, start=proposal)
        # It is judged on a block that it was not fitted to.
        points, log_ratios = draw_block(prior, proposal, _MOST_BLOCKS - 1)
        if efficiencies(log_ratios + log_likelihood(points))[0] >= stage.enough:
            break
    assert proposal is not None
    return proposal


def _most_blocks(rows: int) -> int:
    """Return the most blocks that a table of so many rows may have. It is a power of two."""
    affordable = _MOST_BYTES // (ENTRY_BYTES * rows * BLOCK_SIZE)
    power_of_two = 1 << (affordable.bit_length() - 1)
    return min(_MOST_BLOCKS, power_of_two)


def _may_stop_after(blocks: int) -> bool:
    """Return whether `blocks` is one of 1, 2, 3, 4, 6, 8, 12, 16 and so on.

    Sobol' points are most even in powers of two, and next most halfway between them.
    """
    while blocks % 2 == 0:
        blocks //= 2
    return blocks in (1, 3)
