"""The POBLRM and the POCRM, slow and plain, with SciPy. It shares no code with the engine.

Counts and skeletons are by position: the control, if there is one, then the ordering. A position
has n patients, y DLTs and the dose x. The POBLRM's curve is logit(toxicity) = theta + slope * x.
"""

import numpy as np
from scipy import integrate, optimize, special, stats


def log_likelihood(logits, n, y):
    """Return the binomial log-likelihood of y DLTs in n patients, at each logit."""
    return y * special.log_expit(logits) + (n - y) * special.log_expit(-logits)


def matched_cohort(toxicity, prior):
    """Return the DLTs and patients of the pseudo cohort that matches the normal prior at one end.

    It minimises the Kullback-Leibler divergence itself, with the expectations by Gauss-Legendre.
    """
    z, w = special.roots_legendre(700)
    # Standard normal nodes from -9 to 9, and for the slope on to 9 + sigma2.
    z1 = 9 * z
    z2 = 9 * z + prior.sigma2 * (z + 1) / 2
    w1 = 9 * w * stats.norm.pdf(z1)
    w2 = (9 + prior.sigma2 / 2) * w * stats.norm.pdf(z2)
    dose = (special.logit(toxicity) - prior.mu1) / np.exp(prior.mu2 + prior.sigma2**2 / 2)
    logits = (prior.mu1 + prior.sigma1 * z1)[:, None] + np.exp(prior.mu2 + prior.sigma2 * z2) * dose
    means = np.array([w1 @ special.log_expit(sign * logits) @ w2 for sign in (1, -1)])

    def divergence(logs):
        shape = np.exp(logs)
        slope = (special.digamma(shape) - special.digamma(shape.sum()) - means) * shape
        return special.betaln(*shape) - shape @ means, slope

    minimum = optimize.minimize(divergence, [0, 0], jac=True, method="BFGS", tol=1e-11)
    dlts, others = np.exp(minimum.x)
    return dlts, dlts + others


def best_fit(x, n, y):
    """Return the maximum-likelihood intercept and slope (zero or more), and the log-likelihood."""

    def profile(slope):
        """Return the best intercept for a slope, and the gradient in the slope there."""
        reach = 40 + slope * np.abs(x).max()
        intercept = optimize.brentq(
            lambda a: (y - n * special.expit(a + slope * x)).sum(), -reach, reach, xtol=1e-13
        )
        return intercept, (y - n * special.expit(intercept + slope * x)) @ x

    slope = 0.0
    if profile(0.0)[1] > 1e-12:
        slope = optimize.brentq(lambda b: profile(b)[1], 0, 1e5 / np.ptp(x), xtol=1e-13)
    intercept = profile(slope)[0]
    return intercept, slope, log_likelihood(intercept + slope * x, n, y).sum()


def _bisect(is_inside, inside, outside):
    """Return where `is_inside` turns false, on the way from `inside` to `outside`."""
    for _ in range(50):
        middle = (inside + outside) / 2
        keep = is_inside(middle)
        inside, outside = np.where(keep, middle, inside), np.where(keep, outside, middle)
    return inside


class LogisticPosterior:
    """The posterior on a dense grid: a row for each slope, with nodes in the intercept theta.

    With no `prior`, the measure is flat over theta and positive slopes.
    """

    def __init__(self, x, n, y, prior=None, rows=1200, nodes=400):
        self.x = x
        self._prior = prior
        self._data = [each for each in zip(x, n, y, strict=True) if each[1]]
        if prior:
            centre = -(prior.sigma2**2) / 2
            logs = np.linspace(centre - 60 * prior.sigma2, -centre + 60 * prior.sigma2, 1500)
            logs = logs[np.abs(logs) < 135]
        else:
            logs = np.linspace(-30, 12, 1500) - np.log(np.ptp(x))
        # A rough pass finds the slopes that matter, to the mass or to the mean slope.
        masses = self._rows(logs, 30)[2]
        matter = np.flatnonzero(masses + np.logaddexp(0, logs) > masses.max() - 22)
        ends = logs[max(matter[0] - 1, 0)], logs[min(matter[-1] + 1, len(logs) - 1)]
        # The rows are evenly spaced in arcsinh(log slope / 4), and so closest near a slope of 1.
        lowest, highest = np.arcsinh(np.array(ends) / 4)
        even = np.linspace(lowest, highest, rows)
        logs = 4 * np.sinh(even)
        self.thetas, density, masses = self._rows(logs, nodes)
        masses = masses + np.log(4 * np.cosh(even) * (even[1] - even[0]))
        self.log_evidence = special.logsumexp(masses)
        self.slopes = np.exp(logs)
        self.weights = special.softmax(masses)
        self.cdf = integrate.cumulative_trapezoid(density, axis=1, initial=0)
        self.cdf /= self.cdf[:, -1:]
        means = (density * self.thetas).sum(axis=1) / density.sum(axis=1)
        self.means = self.weights @ means, self.weights @ self.slopes

    def _log_density(self, theta, slope):
        """Return the log of the likelihood times theta's prior."""
        total = sum(log_likelihood(theta + slope * x, n, y) for x, n, y in self._data)
        if self._prior:
            return total - 0.5 * ((theta - self._prior.mu1) / self._prior.sigma1) ** 2
        return total

    def _rising(self, theta, slope):
        """Return whether that density rises with theta."""
        gradient = sum(y - n * special.expit(theta + slope * x) for x, n, y in self._data)
        if self._prior:
            return gradient > (theta - self._prior.mu1) / self._prior.sigma1**2
        return gradient > 0

    def _rows(self, logs, nodes):
        """Return, for each log slope, the nodes in theta, the density at them and the log mass."""
        slopes = np.exp(logs)
        far = np.full(len(logs), 1e7)
        mode = _bisect(lambda theta: self._rising(theta, slopes), -far, far)
        peak = self._log_density(mode, slopes)
        low, high = (
            _bisect(lambda theta: self._log_density(theta, slopes) > peak - 18, mode, 2 * end)
            for end in (-far, far)
        )
        thetas = np.linspace(low - 1e-6, high + 1e-6, nodes, axis=1)
        density = np.exp(np.minimum(self._log_density(thetas, slopes[:, None]) - peak[:, None], 0))
        masses = peak + np.log(density.sum(axis=1) * (thetas[:, 1] - thetas[:, 0]) + 1e-300)
        if not self._prior:
            return thetas, density, masses + logs
        sigma = self._prior.sigma2
        return thetas, density + 1e-300, masses + stats.norm.logpdf(logs, -(sigma**2) / 2, sigma)

    def _below(self, bounds):
        """Return the probability that theta is below a bound, which is given for each row."""
        rows = zip(bounds, self.thetas, self.cdf, strict=True)
        return self.weights @ [np.interp(*row) for row in rows]

    def exceedance(self, position, limit, excess=False):
        """Return the probability that a position's toxicity, or its excess, is above `limit`."""
        own, control = self.slopes * self.x[position], self.slopes * self.x[0]
        if not excess:
            return 1 - self._below(special.logit(limit) - own)

        def is_above(theta):
            return special.expit(theta + own) - special.expit(theta + control) > limit

        # The two curves are furthest apart midway between their own midpoints.
        widest = -(own + control) / 2
        first, last = self.thetas[:, 0], self.thetas[:, -1]
        widest = np.clip(widest, first, last)
        low = _bisect(is_above, widest, first)
        high = _bisect(is_above, widest, last)
        return self._below(high) - self._below(low)


class PlainPoblrm:
    """The POBLRM under one ordering: its `score`, its `estimates` and its `exceedance`.

    `lowest` is the position of the lowest combination, and `grid` may set the `rows` and `nodes`.
    """

    def __init__(self, design, skeleton, lowest, n, y, **grid):
        prior = design.prior
        x = special.logit(skeleton) - prior.mu1
        pseudo = design.pseudo_prior or (
            *matched_cohort(skeleton[lowest], prior),
            *matched_cohort(skeleton[-1], prior),
        )
        with_n, with_y = n.astype(float), y.astype(float)
        with_y[[lowest, -1]] += pseudo[0::2]
        with_n[[lowest, -1]] += pseudo[1::2]
        intercept, slope, self.score = best_fit(x, with_n, with_y)
        if design.estimate == "normal-mean" or design.ordering_selection != "aic":
            self.posterior = LogisticPosterior(x, n, y, prior, **grid)
        if design.ordering_selection != "aic":
            self.score = self.posterior.log_evidence
        if design.estimate == "normal-mean":
            intercept, slope = self.posterior.means
        else:
            self.posterior = LogisticPosterior(x, with_n, with_y, **grid)
        self.estimates = special.expit(intercept + slope * x)
        self.exceedance = self.posterior.exceedance


class PlainPocrm:
    """The POCRM under one ordering: its `score`, its plug-in `estimates` and its `exceedance`."""

    def __init__(self, design, skeleton, n, y):
        sigma = design.prior.sigma
        a = np.linspace(-1, 1, 2001) * (8 * sigma + 8)
        # The first pass finds where the posterior is, and the second covers that densely.
        for _ in range(2):
            logs = np.log(skeleton)[:, None] * np.exp(a)
            density = y @ logs + (n - y) @ np.log(-np.expm1(logs)) + stats.norm.logpdf(a, 0, sigma)
            matter = np.flatnonzero(density > density.max() - 20)
            nodes = a
            a = np.linspace(a[max(matter[0] - 1, 0)], a[min(matter[-1] + 1, len(a) - 1)], 20_001)
        self.score = special.logsumexp(density) + np.log(nodes[1] - nodes[0])
        self._weights = special.softmax(density)
        self._toxicity = np.exp(logs)
        self.estimates = skeleton ** np.exp(self._weights @ nodes)

    def exceedance(self, position, limit, excess=False):
        """Return the probability that a position's toxicity, or its excess, is above `limit`."""
        control = self._toxicity[0] if excess else 0
        return self._weights @ (self._toxicity[position] - control > limit)


def plain_model(project, design, ordering, patients, dlts, **grid):
    """Return the plain model under one ordering, and the arm at each of its positions."""
    order = list(project.orderings[ordering].order)
    skeleton = design.skeleton
    if not isinstance(skeleton, tuple):
        skeleton = skeleton.first + skeleton.spacing * np.arange(len(order))
    control = [design.control_prior] if project.trial.control else []
    arms = np.array([0, *order]) if control else np.array(order) - 1
    prior_toxicities = np.array([*control, *skeleton])
    n, y = patients[arms], dlts[arms]
    if design.model == "pocrm":
        return PlainPocrm(design, prior_toxicities, n, y), arms
    return PlainPoblrm(design, prior_toxicities, len(control), n, y, **grid), arms
