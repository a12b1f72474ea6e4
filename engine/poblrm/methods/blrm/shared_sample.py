"""The importance sample that all the trial states of a BLRM design share.

A *state* is one trial's data so far: the patients and DLTs on each *arm*, or dose combination.
Simulation meets far too many states to sample each one's posterior. So one sample is drawn, with
the historical data already in its weights, and each state reweights it by its own likelihood.

The sample's *points* are values of the model's parameters. The *proposal*, which most of them are
drawn from, is fitted to the posteriors of made-up trials. That, like the constants here, settles
how fast the answers come, and not what they converge to.
"""

from functools import lru_cache, partial

import numpy as np
from scipy.special import expit, logit

from poblrm.arrays import Floats
from poblrm.methods.blrm.inputs import ModelInputs
from poblrm.methods.blrm.kernels.likelihood import log_likelihoods, tabulate
from poblrm.methods.blrm.sampling import draw_block, fit_proposal
from poblrm.numerics.adaptive_sampling import Adaptation
from poblrm.numerics.sample_table import ENTRY_BYTES, TILE, SampleTable, empty_table
from poblrm.numerics.sobol import BLOCK_SIZE, sobol
from poblrm.numerics.t_mixture import TMixture

_MOST_BYTES = 110_000_000
"""The most memory that one table may take."""
_MADE_UP_TRIALS = 128
"""The number of posteriors that the proposal is fitted to. `sobol` needs a power of two."""
_STEEPEST_RISE = 4
"""The most that a made-up logit rises from a drug's lowest level to its highest."""
_ADAPTATION = Adaptation(
    max_rounds=30,  # Each round samples the proposal, and fits the next one to that sample.
    points=BLOCK_SIZE,  # So many are drawn in a round.
    clipped=40,  # A trial's 40 largest weights are lowered to the smallest among them.
    fit_points=6_144,  # The fit uses so many of the points, those with the largest weights.
    splits=3,  # It has 2 ** 3 = 8 components, each a t distribution.
)


@lru_cache(maxsize=2)
def shared_table(inputs: ModelInputs, target: float, patients: int, blocks: int) -> SampleTable:
    """Return the shared sample, as a table that any state's counts can be applied to.

    Parameters
    ----------
    inputs : ModelInputs
    target : float
        The trial's target toxicity.
    patients : int
        The trial's planned size.
    blocks : int
        The sample's size, in blocks of `BLOCK_SIZE` points. A large grid gets fewer, to fit memory.

    Returns
    -------
    (tiles, 3 * arms + 1, TILE) array
        A column for each point, stored in *tiles*, which are runs of `TILE` points. The rows are
        log p for each arm, log(1 - p) for each arm, p for each arm, and the log weight. Here p is
        the toxicity, and the logarithms are to base 2.
    """
    arms = len(inputs.arms)
    prior = inputs.prior()
    proposal = shared_proposal(inputs, target, patients)
    # With no patients of the trial's own, this is the historical data alone.
    history = inputs.with_history(np.zeros((1, 2 * arms)))
    covariates = inputs.covariates(inputs.arms)

    rows = 3 * arms + 1
    blocks = min(blocks, _MOST_BYTES // (ENTRY_BYTES * rows * BLOCK_SIZE))
    table = empty_table(rows, blocks * BLOCK_SIZE)
    tiles = BLOCK_SIZE // TILE
    for block in range(blocks):
        # The ratio is the prior's density over the density that the points were drawn from.
        points, log_ratios = draw_block(prior, proposal, block)
        # These are natural logarithms. `tabulate` converts them to base 2 as it stores them.
        log_weights = log_ratios + log_likelihoods(history, points)[0]
        tabulate(covariates, points, log_weights, table[block * tiles : (block + 1) * tiles])
    return table


@lru_cache(maxsize=16)
def shared_proposal(inputs: ModelInputs, target: float, patients: int) -> TMixture:
    """Return a proposal that covers the posteriors of a range of made-up trials of this design."""
    data = inputs.with_history(_made_up_counts(inputs, target, patients))
    return fit_proposal(inputs.prior(), partial(log_likelihoods, data), _ADAPTATION)


def _made_up_counts(inputs: ModelInputs, target: float, patients: int) -> Floats:
    """Return the expected counts of whole trials, in scenarios from safe to toxic.

    Each trial spreads its patients equally over the arms. Its true logit is a plane in the drugs'
    levels, which passes within 1 of the target's logit at some pivot within the grid.

    Returns
    -------
    (trials, 2 * arms) array
        The patients with a DLT on each arm, then those without one on each arm.
    """
    doses = np.array(inputs.arms)
    arms, drugs = doses.shape
    levels = np.array([np.unique(column, return_inverse=True)[1] for column in doses.T]).T
    # By arm and drug: from 0 at the drug's lowest level to 1 at its highest.
    positions = levels / np.maximum(levels.max(axis=0), 1)

    # Each trial has eight uniform numbers. Column 0 shifts its logit, 2 to 4 are the pivots of up
    # to three drugs, and 5 to 7 their slopes. Column 1 is simply unused: closing the gap would
    # change the sample, and so the last digits of the answers.
    cube = sobol(_MADE_UP_TRIALS, dimensions=8)
    shifts = cube[:, :1]
    pivots = cube[:, None, 2 : 2 + drugs]
    slopes = cube[:, None, 5 : 5 + drugs]
    rises = (positions - pivots) * _STEEPEST_RISE * slopes
    toxicities = expit(logit(target) + rises.sum(axis=2) + 2 * shifts - 1)

    on_each_arm = patients / arms
    dlts = on_each_arm * toxicities
    return np.hstack((dlts, on_each_arm - dlts))
