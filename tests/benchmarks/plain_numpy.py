"""The yardstick for speed: the paper's study as one would first write it in vectorised NumPy.

All trials advance together. Nothing is shared between them, there are no rules, and posteriors are
fixed sums over the prior, which is good enough for narrow priors only.
"""

import numpy as np
from scipy.special import expit, log_expit, logit, ndtri, softmax
from scipy.stats import qmc

NODES = np.linspace(-5, 5, 31)


def skeleton(spacing, size):
    return spacing.first + spacing.spacing * np.arange(size)


def draw_best(scores, rng):
    tied = scores >= scores.max(axis=1, keepdims=True) - 1e-7
    return np.argmax(tied * rng.random(scores.shape), axis=1)


def best_fits(x, n, y):
    """Newton's method, for counts by trial, ordering and position."""
    a = flat = logit(y.sum(axis=2) / n.sum(axis=2))
    b = np.zeros_like(a)
    rising = (y - n * expit(a)[..., None]) @ x > 0
    for _ in range(6):
        p = expit(a[..., None] + b[..., None] * x)
        residual, weight = y - n * p, n * p * (1 - p)
        g0, g1 = residual.sum(axis=2), residual @ x
        h0, h1, h2 = weight.sum(axis=2), weight @ x, weight @ x**2
        da, db = np.array([h2 * g0 - h1 * g1, h0 * g1 - h1 * g0]) / (h0 * h2 - h1**2)
        damping = np.maximum(1, (abs(da) + abs(db)) / 3)
        a, b = np.where(rising, a + da / damping, flat), np.where(rising, b + db / damping, 0)
    logits = a[..., None] + b[..., None] * x
    return logits, (y * logits + n * log_expit(-logits)).sum(axis=2)


def poblrm(project, design):
    prior, orders = design.prior, np.array([each.order for each in project.orderings]) - 1
    x = logit(skeleton(design.skeleton, project.grid.size)) - prior.mu1
    pseudo_y, pseudo_n = np.zeros((2, len(x)))
    pseudo_y[0], pseudo_n[0], pseudo_y[-1], pseudo_n[-1] = design.pseudo_counts(project.grid)
    z1, z2 = (each.ravel() for each in np.meshgrid(NODES, NODES))
    thetas, slopes = prior.mu1 + prior.sigma1 * z1, np.exp(prior.sigma2 * (z2 - prior.sigma2 / 2))
    logits = thetas + slopes * x[:, None]
    log_safe = log_expit(-logits)

    def estimates(n, y, rng):
        scaled = 2 * (x - x[0]) / np.ptp(x) - 1
        fits, scores = best_fits(scaled, n[:, orders] + pseudo_n, y[:, orders] + pseudo_y)
        rows, best = np.arange(len(n)), draw_best(scores, rng)
        # The nudge sends a flat curve to its lowest or highest position.
        found = fits[rows, best] + 1e-9 * scaled
        if design.estimate == "normal-mean":
            n, y = (np.take_along_axis(each, orders[best], 1) for each in (n, y))
            weights = softmax(y @ logits + n @ log_safe - (z1**2 + z2**2) / 2, axis=1)
            found = (weights @ thetas)[:, None] + (weights @ slopes)[:, None] * x
        return np.take_along_axis(expit(found), np.argsort(orders)[best], 1)

    return estimates


def pocrm(project, design):
    orders = np.array([each.order for each in project.orderings]) - 1
    curve, a = skeleton(design.skeleton, project.grid.size), design.prior.sigma * NODES
    toxicity = curve[:, None] ** np.exp(a)

    def estimates(n, y, rng):
        logs = y[:, orders] @ logit(toxicity) + n[:, orders] @ np.log1p(-toxicity)
        weights = np.exp(logs - NODES**2 / 2)
        best = draw_best(np.log(weights.sum(axis=2)), rng)
        weights = weights[np.arange(len(n)), best]
        return curve[np.argsort(orders)[best]] ** np.exp(weights @ a / weights.sum(axis=1))[:, None]

    return estimates


def blrm2(project, design):
    z, odds, doses = ndtri(qmc.Sobol(5, seed=0).random(4096)).T, [], []
    for index, (agent, levels) in enumerate(zip(design.agents, project.grid.shape, strict=True)):
        prior, level = agent.prior, np.array(project.grid.cells)[:, [index]]
        x = logit(skeleton(agent.skeleton, levels)[level]) - prior.mu1
        doses.append(x / np.exp(prior.mu2 + prior.sigma2**2 / 2))
        slope = np.exp(prior.mu2 + prior.sigma2 * z[2 * index + 1])
        odds.append(np.exp(prior.mu1 + prior.sigma1 * z[2 * index] + slope * doses[-1]))
    zeta = design.interaction.mu + design.interaction.sigma * z[4]
    logits = np.log(odds[0] + odds[1] + odds[0] * odds[1]) + zeta * doses[0] * doses[1]
    log_safe, toxicity = log_expit(-logits), expit(logits).T
    return lambda n, y, rng: softmax(y @ logits + n @ log_safe, axis=1) @ toxicity


def mean_pcs(project, design, trials):
    estimates = {"poblrm": poblrm, "pocrm": pocrm, "blrm2": blrm2}[design.model](project, design)
    trial, rng, rows, right = project.trial, np.random.default_rng(1), np.arange(trials), []
    for scenario in project.scenarios:
        n, y = np.zeros((2, trials, project.grid.size))
        arms = np.full(trials, trial.start - 1)
        for _ in range(trial.cohorts):
            n[rows, arms] += trial.cohort_size
            y[rows, arms] += rng.binomial(trial.cohort_size, scenario.truth[arms])
            arms = np.abs(estimates(n, y, rng) - trial.target).argmin(axis=1)
        right.append(np.isin(arms + 1, scenario.answer(trial, can_stop=False).arms))
    return np.mean(right)
