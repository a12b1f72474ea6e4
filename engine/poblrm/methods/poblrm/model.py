"""The POBLRM's model: from a trial's data to the orderings' scores, the estimates and the tails.

The source is Chen and Mozgunov, arXiv 2409.10352, section 3 and Algorithm 1. An ordering puts each
arm (a dose combination or the control) in a *position* r, which has the prior toxicity p(r). The
paper's model is

    logit(toxicity) = theta1 + theta2 d(r),      d(r) = (logit p(r) - mu1) / E[theta2],
    theta1 ~ N(mu1, sigma1^2),                   log theta2 ~ N(mu2, sigma2^2).

At sigma2 = 10, d is about 1e-22. So the code works with theta = theta1, b = theta2 / E[theta2] and
x(r) = logit p(r) - mu1, which is the same model:

    logit(toxicity) = theta + b x(r),            log b ~ N(-sigma2^2 / 2, sigma2^2).

mu2 has cancelled. The *pseudo prior* replaces this normal prior by two imaginary cohorts, in the
lowest and the highest position of a combination.

A *state* is one trial's data, and a fit covers a batch of them. A *case* is one state under one
ordering. A *tail* is P(an arm's toxicity > a limit). Decisions are made from these figures
elsewhere, in the same way for every method.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logit

from poblrm.arrays import Floats, Ints
from poblrm.methods.model import Model, PseudoPrior, Screening, Tails
from poblrm.methods.ordered.arrays import OrderingArrays, SizedData
from poblrm.methods.poblrm.fitting import Fitting
from poblrm.methods.poblrm.kernels.logistic_fit import fit_logistic, logistic_curves
from poblrm.methods.poblrm.posterior import LogisticPosterior, Moments
from poblrm.methods.priors import NormalPrior
from poblrm.numerics.lanes import WIDTH
from poblrm.trial import Setup, TrialData

# How far the quick sums may be from the accurate, fine ones, for a target that is a toxicity and
# for one that is an excess over the control's. A decision that such errors could change is made
# again, finely. The bounds are not proved: the tests compare the decisions of the two.
_SCREENING = Screening(estimate=0.0012, tail=0.003)
_EXCESS_SCREENING = Screening(estimate=0.0024, tail=0.025)

_PADDING_LOG_PRIOR = -1e6
"""The log prior probability of the orderings that only fill up a vector, so that none can lead."""


class MaximumLikelihood(NamedTuple):
    """The logistic curves that best fit the data together with the pseudo cohorts.

    Attributes
    ----------
    scores : (states, orderings) array
        The log prior probability of the ordering, plus the maximised log-likelihood.
    curves : (states, orderings, 2) array
        The intercept and the slope, for `Poblrm.scaled_doses`. It has no rows unless asked for.
    """

    scores: Floats
    curves: Floats


class Poblrm(Model):
    """The POBLRM of one design and one trial, ready to be fitted to any data.

    Parameters
    ----------
    setup
        The grid, the trial's plan and the orderings.
    prior_toxicities : (positions,) array
        p(r): the control's prior toxicity, if there is a control, and then the skeleton.
    normal_prior
        mu1, sigma1 and sigma2. Its mu2 is not used.
    pseudo_prior
        The DLTs and patients of the lowest pseudo cohort, then those of the highest.
    fitting
        Which of the two priors gives the scores, and which the estimates.

    Attributes
    ----------
    doses : (orderings, arms) array
        x(r) at each arm's position.
    scaled_doses : (orderings, arms) array
        The same on a linear scale that puts the two pseudo cohorts at -1 and 1.
    normal_posterior, pseudo_posterior
        The posterior under each prior. The first uses `doses`, and the second `scaled_doses`.
    """

    # The more cases there are in a batch, the more of them share their sums.
    cases_at_once = 32_768

    def __init__(
        self,
        setup: Setup,
        *,
        prior_toxicities: Floats,
        normal_prior: NormalPrior,
        pseudo_prior: PseudoPrior,
        fitting: Fitting,
    ) -> None:
        self.fitting = fitting
        self.pseudo_prior = pseudo_prior
        self.orderings = OrderingArrays.of(setup)
        self.positions = self.orderings.positions
        self.screening = _EXCESS_SCREENING if setup.trial.excess else _SCREENING
        if fitting.by_mode:
            # These estimates need no sum, so the quick ones are the fine ones.
            self.screening = self.screening._replace(estimate=0.0)

        logits = logit(prior_toxicities)
        lowest = len(logits) - setup.grid.size  # the first position after any control
        doses = logits - normal_prior.mu1
        # With no prior on theta and b, any scale will do: this one keeps the fit well conditioned.
        scaled = 2 * (logits - logits[lowest]) / (logits[-1] - logits[lowest]) - 1
        self.normal_posterior = LogisticPosterior(self.orderings, doses, normal_prior, lowest)
        self.pseudo_posterior = LogisticPosterior(self.orderings, scaled, pseudo_prior, lowest)
        self.doses = doses[self.positions]
        self.scaled_doses = scaled[self.positions]

        # The fit takes WIDTH orderings at a time, so their number is padded to a multiple of it.
        padding = (0, -len(self.doses) % WIDTH)
        pseudo_doses = np.broadcast_to([-1.0, 1.0], (len(self.doses), 2))
        cohort_doses = np.hstack((pseudo_doses, self.scaled_doses))
        self._padded_doses = np.pad(cohort_doses, (padding, (0, 0)), mode="edge").T.copy()
        self._padded_log_prior = np.pad(
            self.orderings.log_prior, padding, constant_values=_PADDING_LOG_PRIOR
        )

    def fit(self, data: TrialData) -> "PoblrmFit":
        """Return the fit to a batch of states, with every ordering's score in full."""
        return PoblrmFit(self, data, leaders_only=False)

    def fit_for_simulation(self, data: TrialData) -> "PoblrmFit":
        """Return a quicker fit, whose scores need only tell which orderings tie for the best."""
        return PoblrmFit(self, data, leaders_only=self.fitting.by_aic)

    def maximum_likelihood(
        self, data: TrialData, *, with_curves: bool, leaders_only: bool
    ) -> MaximumLikelihood:
        """Fit a logistic curve to the data and the pseudo cohorts, under every ordering.

        Parameters
        ----------
        data
            The patients and DLTs, each a (states, arms) array.
        with_curves
            Whether to return each fit's intercept and slope, as well as its score.
        leaders_only
            Whether to leave unfinished the orderings that cannot have the best score. The scores
            then tell which tie for the best and nothing more, and only those are sure of a curve.

        Returns
        -------
        MaximumLikelihood
            The scores and any curves, by state and ordering.

        Raises
        ------
        ArithmeticError
            If Newton's method does not converge.

        Notes
        -----
        For cohorts of n patients with y DLTs, the fit maximises

            sum of  y log(toxicity) + (n - y) log(1 - toxicity)

        over the intercept, and over slopes of zero or more. Every ordering has two parameters, so
        the maxima rank the orderings as the AIC does. The paper leaves the slope free, but then
        3 DLTs in 3 at the lowest combination send the next cohort to the highest.
        """
        states = len(data.patients)
        orderings = len(self.doses)
        scores = np.empty((states, orderings))
        curves = np.zeros((states if with_curves else 0, orderings, 2))
        converged = fit_logistic(
            data.patients,
            data.dlts,
            self._padded_doses,
            np.array(self.pseudo_prior, np.float64),
            self._padded_log_prior,
            leaders_only,
            scores,
            curves,
        )
        if not converged:
            raise ArithmeticError("a logistic fit did not converge")
        return MaximumLikelihood(scores, curves)


class _KnownMoments(NamedTuple):
    """The posterior moments of some cases, which came with the sums for their tails."""

    rows: Ints
    orderings: Ints
    moments: Moments


class PoblrmFit:
    """The POBLRM, fitted to a batch of states.

    Parameters
    ----------
    model
        The model to fit.
    data
        The patients and DLTs, each a (states, arms) array.
    leaders_only
        Whether AIC scores need only tell which orderings tie for the best.

    Attributes
    ----------
    scores : (states, orderings) array
        The log of each ordering's probability, up to a constant for the state. It is the log of
        the prior probability, plus either the maximised log-likelihood (for the AIC) or the log of
        the marginal likelihood under the normal prior.
    """

    def __init__(self, model: Poblrm, data: TrialData, *, leaders_only: bool) -> None:
        self._model = model
        self._data = SizedData.of(data)
        self._known: _KnownMoments | None = None
        fitting = model.fitting
        if fitting.uses_pseudo_prior:
            self._best_fits = model.maximum_likelihood(
                data, with_curves=fitting.by_mode, leaders_only=leaders_only
            )
        self.scores = self._best_fits.scores if fitting.by_aic else self._marginal_scores()

    def _marginal_scores(self) -> Floats:
        """Return the scores by marginal likelihood, as a (states, orderings) array."""
        states = len(self._data.sizes)
        rows, orderings = self._model.orderings.every(states)
        moments = self._model.normal_posterior.moments(self._data, rows, orderings, fine=True)
        return moments.log_marginal.reshape(states, -1) + self._model.orderings.log_prior

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the estimated toxicity of every arm, in each of some cases.

        Parameters
        ----------
        rows, orderings : (cases,) arrays
            Each case's state in the batch, and its ordering.
        fine
            Whether to use the accurate sums, or the quick ones that simulation tries first.

        Returns
        -------
        (cases, arms) array
            expit(theta + b x), with one value each of theta and b put in. Those are their posterior
            means under the normal prior (Algorithm 1 of the paper), or for "pseudo-mode" the best
            fit to the data and the pseudo cohorts. It is not the posterior mean of the toxicity.
        """
        if self._model.fitting.by_mode:
            intercepts, slopes = self._best_fits.curves[rows, orderings].T.copy()
            return logistic_curves(intercepts, slopes, self._model.scaled_doses, orderings)
        moments = self._normal_moments(rows, orderings, fine=fine)
        return logistic_curves(moments.mean_theta, moments.mean_b, self._model.doses, orderings)

    def _normal_moments(self, rows: Ints, orderings: Ints, *, fine: bool) -> Moments:
        """Return the cases' moments under the normal prior, without a new sum if possible."""
        known = self._known
        # The sums for tails are at least as good as the quick ones for means.
        if not fine and known and known.rows is rows and known.orderings is orderings:
            return known.moments
        return self._model.normal_posterior.moments(self._data, rows, orderings, fine=fine)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        """Return the posterior probabilities that some arms' toxicities are above some limits.

        Parameters
        ----------
        rows, orderings : (cases,) arrays
            Each case's state in the batch, and its ordering.
        tails
            The questions: an arm and a limit for each.
        fine
            Whether to use the accurate sums, or the quick ones that simulation tries first.

        Returns
        -------
        (cases, questions) array
            The probabilities, under the same prior as the estimates.
        """
        model = self._model
        posterior = model.pseudo_posterior if model.fitting.by_mode else model.normal_posterior
        probabilities, moments = posterior.exceedance(self._data, rows, orderings, tails, fine=fine)
        self._known = _KnownMoments(rows, orderings, moments)
        return probabilities
