"""The BLRM on real doses: posterior means and tail probabilities of the arms' toxicities.

With x a drug's dose over its reference dose, the odds of a DLT are [1, 2]

    o = alpha * x ** beta                      for one drug, and 0 at a dose of 0
    (prod(1 + o) - 1) * exp(sum(eta * g(u)))   for a combination

Each interaction has its own eta, and u is the product of x over its drugs. g(u) is u if the
interaction is linear, and 2u / (1 + u) if it is saturating. The DLTs on an arm (a dose combination)
are binomial.

The posterior is computed by quasi-Monte Carlo importance sampling, from two kinds of sample. The
*shared sample* is drawn once, and each *state* (one trial's data so far) reweights it. A *state
sample* is drawn for one state, and is slower. Callers ask for *quick* answers, and for *fine* ones
where a decision is close or is shown to a meeting. Quick answers use the shared sample. Fine ones
use a state sample, except in simulation, where they take more of the shared one. A state that the
shared sample serves too badly always gets a state sample.

References
----------
.. [1] Neuenschwander B, Branson M, Gsponer T (2008). Critical aspects of the Bayesian approach to
   phase I cancer trials. Statistics in Medicine 27, 2420-2439.
.. [2] Neuenschwander B, Matano A, Tang Z, Roychoudhury S, Wandel S, Bailey S (2015). A Bayesian
   industry approach to Phase I combination trials in oncology. In: Statistical Methods in Drug
   Combination Studies, 95-135. CRC Press.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.inputs import ModelInputs
from poblrm.methods.blrm.shared_sample import shared_table
from poblrm.methods.blrm.state_sample import state_table
from poblrm.methods.blrm.symmetry import OFF_GRID, mirrors_of, symmetric_states
from poblrm.methods.model import Model, Screening, Tails
from poblrm.numerics.importance_sums import posterior_means
from poblrm.trial import TrialData


class _SampleSizes(NamedTuple):
    """How much sampling goes into one kind of answer.

    Attributes
    ----------
    wanted : float
        The effective sample size to aim for.
    least : float
        A state that gets less than this from the whole shared sample gets a state sample.
    shared_blocks : int
        The length of the shared sample, in blocks of points. With 0, it is not used.
    """

    wanted: float
    least: float
    shared_blocks: int


class _Accuracy(NamedTuple):
    """The sample sizes of quick and of fine answers."""

    quick: _SampleSizes
    fine: _SampleSizes


# These sizes trade time for accuracy, and docs/validation.md has the errors that result. A real
# trial's meeting should not wait for as long a shared sample as a simulation needs.
_MEETING = _Accuracy(
    quick=_SampleSizes(wanted=25e3, least=6e3, shared_blocks=24),
    fine=_SampleSizes(wanted=160e3, least=np.inf, shared_blocks=0),
)
_SIMULATION = _Accuracy(
    quick=_SampleSizes(wanted=4e3, least=1_500, shared_blocks=64),
    fine=_SampleSizes(wanted=150e3, least=8_000, shared_blocks=64),
)
_ROUGH = _SampleSizes(wanted=500, least=250, shared_blocks=64)
_TIE_BREAKING = _Accuracy(quick=_ROUGH, fine=_ROUGH)
"""The sizes for simulated estimates that only break ties."""
_LARGEST_FALLBACK = 30e3
"""The most effective size that is asked of a state sample that stands in for the shared one."""

# With no thresholds, the sums give posterior means in place of tail probabilities. With no counts,
# they add no data to a table's weights.
_NO_THRESHOLDS = np.empty(0)
_NO_COUNTS = np.empty((1, 0), np.int64)


class Blrm(Model):
    """The BLRM of one design and one trial. It has no orderings and no control arm.

    Parameters
    ----------
    inputs : ModelInputs
        The arms' doses, the prior and the historical data.
    target : float
        The trial's target toxicity.
    patients : int
        The trial's planned size. It and the target only decide where the shared sample is drawn.
    by_estimate : bool
        Whether the design chooses by the estimates. If not, they only break ties and rank
        combinations that are far from the target, so simulation computes them roughly.

    Attributes
    ----------
    mirrors : list of (arms,) arrays
        For each exchange of drugs that keeps the prior and the history: the arm that each becomes.
    """

    screening = Screening(estimate=0.004, tail=0.007)
    """How far a quick estimate, and a quick tail probability, are taken to be from the fine one."""
    slow = True

    def __init__(
        self, inputs: ModelInputs, target: float, patients: int, *, by_estimate: bool = True
    ) -> None:
        self.inputs = inputs
        self.mirrors = mirrors_of(inputs)
        self._target = target
        self._patients = patients
        self._by_estimate = by_estimate

    def fit(self, data: TrialData) -> "BlrmFit":
        """Return the posteriors of a batch of states, as accurately as a meeting needs them."""
        return BlrmFit(self, data, of_estimates=_MEETING, of_tails=_MEETING)

    def fit_for_simulation(self, data: TrialData) -> "BlrmFit":
        """Return the posteriors of a batch of states, from the shared sample where possible."""
        of_estimates = _SIMULATION if self._by_estimate else _TIE_BREAKING
        return BlrmFit(self, data, of_estimates=of_estimates, of_tails=_SIMULATION)

    def means(self, counts: Ints, arms: Ints, limits: Floats, sizes: _SampleSizes) -> Floats:
        """Return the posterior means of some arms' toxicities, or their tail probabilities.

        Parameters
        ----------
        counts : (states, 2 * all arms) array
            The patients with a DLT on each arm, then those without one on each arm.
        arms : (questions,) array
            The arms' indices, from 0.
        limits : (questions,) array, or an empty one
            If given, each answer is the probability that the arm's toxicity is above its limit.
        sizes : _SampleSizes

        Returns
        -------
        (states, questions) array
        """
        if sizes.shared_blocks:
            table = shared_table(self.inputs, self._target, self._patients, sizes.shared_blocks)
            # In this table, the toxicities follow a row of logarithms for each of the counts.
            toxicity_rows = counts.shape[1] + arms
            means, reached = posterior_means(table, counts, toxicity_rows, limits, sizes.wanted)
            unanswered = np.flatnonzero(reached < sizes.least)
            state_size = min(sizes.wanted, _LARGEST_FALLBACK)
        else:
            means = np.empty((len(counts), len(arms)))
            unanswered = np.arange(len(counts))
            state_size = sizes.wanted

        for state in unanswered:
            table = state_table(self.inputs, tuple(counts[state].tolist()), state_size)
            # This table's weights already hold the state's data, and all its points are used.
            means[state], _ = posterior_means(table, _NO_COUNTS, arms, limits, np.inf)
        return means


class BlrmFit:
    """The BLRM's posteriors for a batch of trial states. Each answer is computed when asked for.

    The methods answer for `rows` of the batch. They ignore `orderings`: this model has none.

    Parameters
    ----------
    model : Blrm
    data : TrialData
        The patients and the DLTs, by state and arm.
    of_estimates, of_tails : _Accuracy
        The sample sizes for `estimates` and for `exceedance`.

    Attributes
    ----------
    scores : (states, 1) array
        Zeros, in place of the orderings' log probabilities.
    """

    def __init__(
        self, model: Blrm, data: TrialData, *, of_estimates: _Accuracy, of_tails: _Accuracy
    ) -> None:
        self._model = model
        self._counts = np.hstack((data.dlts, data.patients - data.dlts))
        self._of_estimates = of_estimates
        self._of_tails = of_tails
        self.scores: Floats = np.zeros((len(self._counts), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the posterior mean of each toxicity, as a (rows, arms) array."""
        sizes = self._of_estimates.fine if fine else self._of_estimates.quick
        every_arm = np.arange(len(self._model.inputs.arms))
        return self._symmetrised_means(rows, every_arm, _NO_THRESHOLDS, sizes)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return P(toxicity of ``tails.arms[i]`` > ``tails.limits[i]``), by row and question."""
        sizes = self._of_tails.fine if fine else self._of_tails.quick
        # Each question is answered once: the band's upper limit is usually the overdose rule's too.
        questions = list(zip(tails.arms.tolist(), tails.limits.tolist(), strict=True))
        column_of = {question: column for column, question in enumerate(sorted(set(questions)))}
        arms = np.array([arm for arm, _ in column_of], np.int64)
        limits = np.array([limit for _, limit in column_of], np.float64)
        answers = self._symmetrised_means(rows, arms, limits, sizes)
        return answers[:, [column_of[question] for question in questions]]

    def _symmetrised_means(
        self, rows: Ints, arms: Ints, limits: Floats, sizes: _SampleSizes
    ) -> Floats:
        """Return `Blrm.means`, averaged over any arms that symmetry gives the same posterior."""
        model = self._model
        counts = self._counts[rows]
        sums = model.means(counts, arms, limits, sizes)
        n_terms = np.ones(sums.shape)
        for mirror in model.mirrors:
            symmetric = symmetric_states(counts, mirror)
            if not symmetric.any():
                continue
            on_grid = mirror[arms] != OFF_GRID
            # An image that is off the grid is replaced by arm 0, whose answer is then not used.
            images = np.where(on_grid, mirror[arms], 0)
            of_images = model.means(counts[symmetric], images, limits, sizes)
            sums[symmetric] += np.where(on_grid, of_images, 0.0)
            n_terms[symmetric] += on_grid
        return np.asarray(np.clip(sums / n_terms, 0, 1))
