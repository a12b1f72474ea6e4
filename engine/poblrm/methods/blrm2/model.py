"""The 2BLRM: posterior means and tail probabilities of the toxicities of two agents' combinations.

This is the two-dimensional Bayesian logistic regression model. An *agent* is a drug, and an *arm*
is a dose combination. Each agent has its own logistic curve in a standardised dose d, and the odds
of a DLT are [1]

    o = exp(theta1 + theta2 * d)               for one agent
    (oA + oB + oA * oB) * exp(zeta * dA * dB)  for a combination

theta1, log theta2 and zeta have independent normal priors. The DLTs on an arm are binomial.

The posterior is computed by quasi-Monte Carlo importance sampling. A *point* is one draw of the
parameters, and a *state* is one trial's data so far. A state takes points from the design's *shared
sample* until its effective sample size is enough. If the whole of that is too little, it gets a
sample of its own. Callers ask for *quick* answers, and for *fine* ones where a decision is close or
is shown to a meeting.

If the agents have the same prior, an arm's *mirror image* is the arm with their standardised doses
exchanged. With symmetric data the two have the same posterior. Sampling error would break that tie,
so their answers are averaged.

References
----------
.. [1] Chen and Mozgunov. Partial Ordering Bayesian Logistic Regression Model for Phase I
   Combination Trials and Computationally Efficient Approach to Operational Prior Specification.
   arXiv 2409.10352.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.methods.blrm2.kernels.sequential import DROPPED, StoppingRule, sequential_means
from poblrm.methods.blrm2.kernels.table import INCREMENT, LOG_P
from poblrm.methods.blrm2.prior import Prior
from poblrm.methods.blrm2.samples import SamplingPlan, shared_table, state_tables
from poblrm.methods.blrm2.values import Agent, InteractionPrior
from poblrm.methods.model import Model, Screening, Tails
from poblrm.numerics.importance_sums import posterior_means
from poblrm.trial import Setup, TrialData


class _SampleSizes(NamedTuple):
    """The effective sample sizes of one kind of answer."""

    wanted: float
    """The size to aim for."""
    least: float
    """A state that gets less than this from a whole sample moves on to a more costly one."""


# These sizes trade time for accuracy. docs/validation.md has the errors that result.
_QUICK_ESTIMATES = _SampleSizes(wanted=2e3, least=1e3)
_FINE_ESTIMATES = _SampleSizes(wanted=20e3, least=5e3)
_QUICK_TAILS = _SampleSizes(wanted=700.0, least=350.0)
# Simulation seldom needs fine tails, so they can afford more.
_FINE_TAILS = _SampleSizes(wanted=60e3, least=10e3)

_TIE = 1e-7
"""If two neighbours' quick estimates are closer than this, the state gets the fine ones.

The choice of an arm takes a tie at face value, so a tie must not rest on quick estimates.
"""
_NO_IMAGE = -1
"""In `Blrm2.mirror`, the entry of an arm that has no mirror image."""
_NO_THRESHOLDS = np.empty(0)

# The error bounds of sequential sampling. Measured: under them, up to five states in 10,000 end
# otherwise than by the fine estimates.
_ERROR_BOUND = 0.0095
_WIDE_PRIOR_ERROR_BOUND = 0.018
_WIDEST_USUAL_SDS = (2, 1, 2, 1, 1)
"""The widest prior sds for `_ERROR_BOUND`: each agent's theta1 and log theta2, then zeta.

A wider prior has rare, large errors, and gets `_WIDE_PRIOR_ERROR_BOUND`.
"""
_LAST_ERROR_BOUND = 0.003
"""The bound once the shared sample has run out, short of the least effective size.

A state's own sample costs as much as thousands of states, so more is risked to spare one.
"""


class Blrm2(Model):
    """The 2BLRM of one design and one trial. It has no orderings and no control arm.

    Making one draws the shared sample, unless that is in the cache.

    Parameters
    ----------
    setup : Setup
        The grid and the trial.
    agents : tuple of Agent
        The two agents' skeletons and priors.
    interaction : InteractionPrior

    Attributes
    ----------
    table : SampleTable
        The shared sample.
    chain : (arms,) array
        The order of the arms in which the table holds the increments of toxicity.
    stopping_rule : StoppingRule
        The settings of sequential sampling.
    mirror : (arms,) array
        The index of each arm's mirror image, or `_NO_IMAGE`.
    """

    screening = Screening(estimate=0.005, tail=0.04)
    """How far a quick estimate, and a quick tail probability, are taken to be from the fine one."""

    def __init__(
        self, setup: Setup, agents: tuple[Agent, ...], interaction: InteractionPrior
    ) -> None:
        prior = Prior(setup.grid, agents, interaction)
        arrays = prior.arrays()
        self._plan = SamplingPlan(prior, setup.trial.target, setup.trial.sample_size)
        self.table = shared_table(self._plan)
        self.chain = arrays.chain

        is_wide = (arrays.sds > _WIDEST_USUAL_SDS).any()
        self.stopping_rule = StoppingRule(
            target=setup.trial.target,
            bound=_WIDE_PRIOR_ERROR_BOUND if is_wide else _ERROR_BOUND,
            last_bound=_LAST_ERROR_BOUND,
            wanted_size=_FINE_ESTIMATES.wanted,
            least_size=_FINE_ESTIMATES.least,
        )

        self.mirror = np.full(setup.grid.size, _NO_IMAGE)
        if agents[0].prior == agents[1].prior:
            dose_a, dose_b = arrays.covariates[:, 0], arrays.covariates[:, 1]
            arms, images = np.nonzero((dose_a[:, None] == dose_b) & (dose_b[:, None] == dose_a))
            self.mirror[arms] = images

    def fit(self, data: TrialData) -> "Blrm2Fit":
        """Return the posteriors of a batch of states."""
        return Blrm2Fit(self, data)

    def means(self, counts: Ints, rows: Ints, thresholds: Floats, sizes: _SampleSizes) -> Floats:
        """Return the posterior means of some rows of the sample table, or their tail probabilities.

        Parameters
        ----------
        counts : (states, 2 * arms) array
            The patients with a DLT on each arm, then those without one on each arm.
        rows : (questions,) array
            The rows of the table.
        thresholds : (questions,) array, or an empty one
            If given, each answer is the probability that its row is above its threshold.
        sizes : _SampleSizes

        Returns
        -------
        (states, questions) array
            A state for which no sample is large enough gets the answers of the best.
        """
        means, reached = posterior_means(self.table, counts, rows, thresholds, sizes.wanted)
        for state in np.flatnonzero(reached < sizes.least):
            key = tuple(counts[state].tolist())
            for table in state_tables(self._plan, key, sizes.wanted, reached[state]):
                own_means, own_sizes = posterior_means(
                    table, counts[state : state + 1], rows, thresholds, sizes.wanted
                )
                if own_sizes[0] > reached[state]:
                    means[state] = own_means[0]
                    reached[state] = own_sizes[0]
                if own_sizes[0] >= sizes.least:
                    break
        return means


class Blrm2Fit:
    """The 2BLRM's posteriors for a batch of trial states. Each answer is computed when asked for.

    The methods answer for `rows` of the batch. They ignore `orderings`: this model has none.

    Parameters
    ----------
    model : Blrm2
    data : TrialData
        The patients and the DLTs, by state and arm.

    Attributes
    ----------
    scores : (states, 1) array
        Zeros, in place of the orderings' log probabilities.
    """

    def __init__(self, model: Blrm2, data: TrialData) -> None:
        self._model = model
        self._counts = np.hstack((data.dlts, data.patients - data.dlts))
        self.scores: Floats = np.zeros((len(self._counts), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the posterior mean of each toxicity, as a (rows, arms) array.

        The means are added up from the increments between one arm and the next, which keep
        differences that are too small for single precision to hold in the toxicities themselves.
        """
        model = self._model
        counts = self._counts[rows]
        arms = np.arange(len(model.chain))
        # The table's rows come in sections, each with a row for every arm. `INCREMENT` is the
        # number of the section that holds the increments, in the order of `chain`.
        table_rows = INCREMENT * len(arms) + arms
        sizes = _FINE_ESTIMATES if fine else _QUICK_ESTIMATES
        increments = model.means(counts, table_rows, _NO_THRESHOLDS, sizes)
        if not fine:
            tied = np.flatnonzero((np.abs(increments) < _TIE).any(axis=1))
            if len(tied):
                increments[tied] = model.means(
                    counts[tied], table_rows, _NO_THRESHOLDS, _FINE_ESTIMATES
                )

        estimates = np.empty((len(rows), len(arms)))
        estimates[:, model.chain] = np.clip(increments.cumsum(axis=1), 0, 1)
        symmetric = self._symmetric_states(counts)
        of_images = estimates[symmetric][:, self._images(arms)]
        estimates[symmetric] = (estimates[symmetric] + of_images) / 2
        return estimates

    def sequential_estimates(self, rows: Ints, sure: Flags, possible: Flags) -> Floats:
        """Return figures that are only good enough to tell which open arm is closest to the target.

        Points are taken only until that is clear. A state in which it stays unclear gets the fine
        estimates.

        Parameters
        ----------
        rows : (rows,) array
            The states' places in the batch.
        sure : (rows, arms) boolean array
            The arms that are certainly open.
        possible : (rows, arms) boolean array
            The arms that may be open, with the sure ones.

        Returns
        -------
        (rows, arms) array
            An arm that cannot be chosen may have `DROPPED`. A state with fewer than two possible
            arms has nothing to choose between, and gets zeros.
        """
        model = self._model
        contested = np.flatnonzero(possible.sum(axis=1) > 1)
        counts = self._counts[rows[contested]]
        means, effective_sizes, unsettled = sequential_means(
            model.table, counts, sure[contested], possible[contested], model.stopping_rule
        )

        # The fine estimates average mirror images in a symmetric state. That can tie a remaining
        # arm with its image, or tip a choice that was close enough to need many points.
        symmetric = self._symmetric_states(counts)
        arms = np.arange(sure.shape[1])
        has_twin = self._images(arms) != arms
        could_tie = ((means[symmetric] < DROPPED) & has_twin).any(axis=1)
        was_close = effective_sizes[symmetric] >= model.stopping_rule.least_size
        unsettled[symmetric] |= could_tie | was_close

        estimates = np.zeros(sure.shape)
        estimates[contested] = means
        again = contested[unsettled]
        estimates[again] = self.estimates(rows[again], np.zeros_like(again), fine=True)
        return estimates

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return P(toxicity of ``tails.arms[i]`` > ``tails.limits[i]``), by row and question."""
        model = self._model
        counts = self._counts[rows]
        sizes = _FINE_TAILS if fine else _QUICK_TAILS
        # The comparison is made in the table's rows of log2 p.
        first_row = LOG_P * len(model.chain)
        thresholds = np.log2(tails.limits)
        probabilities = model.means(counts, first_row + tails.arms, thresholds, sizes)
        symmetric = self._symmetric_states(counts)
        if symmetric.any():
            image_rows = first_row + self._images(tails.arms)
            of_images = model.means(counts[symmetric], image_rows, thresholds, sizes)
            probabilities[symmetric] = (probabilities[symmetric] + of_images) / 2
        return np.clip(probabilities, 0, 1)

    def _images(self, arms: Ints) -> Ints:
        """Return each arm's mirror image, or the arm itself if it has none."""
        images = self._model.mirror[arms]
        return np.where(images == _NO_IMAGE, arms, images)

    def _symmetric_states(self, counts: Ints) -> Flags:
        """Return, by state, whether each arm has its image's counts, or none if it has no image."""
        mirror = self._model.mirror
        by_arm = counts.reshape(len(counts), 2, len(mirror))
        mirrored = np.where(mirror == _NO_IMAGE, 0, by_arm[:, :, mirror])
        return np.asarray((by_arm == mirrored).all(axis=(1, 2)))
