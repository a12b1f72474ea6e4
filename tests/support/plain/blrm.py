"""The BLRM on real doses, plainly: tempered sequential Monte Carlo on random numbers.

It reads a case in the shape of `reference/blrm-decisions.json`, and shares no code with the engine.
"""

import numpy as np
from scipy.special import expit, log_expit, logsumexp
from scipy.stats import multivariate_normal


def logits(case, theta, doses):
    """Return the logit of one regimen's toxicity, for each row of the (draws, parameters) theta."""
    x = [dose / drug["reference_dose"] for dose, drug in zip(doses, case["drugs"], strict=True)]
    whole = np.full(len(theta), -np.inf)
    for j in np.flatnonzero(x):
        own = theta[:, 2 * j] + np.exp(theta[:, 2 * j + 1]) * np.log(x[j])
        whole = np.logaddexp(np.logaddexp(whole, own), whole + own)
    for index, term in enumerate(case["interaction"]["terms"]):
        u = np.prod([x[drug - 1] for drug in term["drugs"]])
        saturating = case["interaction"]["form"] == "saturating"
        whole = whole + theta[:, 2 * len(x) + index] * (2 * u / (1 + u) if saturating else u)
    return whole


def log_likelihood(case, theta):
    """Return the weighted binomial log-likelihood of the case's data, for each draw."""
    total = np.zeros(len(theta))
    for row in case["data"]:
        z = logits(case, theta, row["doses"])
        others = row["patients"] - row["dlts"]
        total += row.get("weight", 1) * (row["dlts"] * log_expit(z) + others * log_expit(-z))
    return total


def _normal(part):
    """Return one component of a drug's prior, as a SciPy distribution."""
    a, b = part["sd"]
    cross = a * b * part["correlation"]
    return multivariate_normal(part["mean"], [[a * a, cross], [cross, b * b]])


def log_prior(case, theta):
    """Return the prior's log density at each draw, up to a constant."""
    total = np.zeros(len(theta))
    for j, drug in enumerate(case["drugs"]):
        pair = theta[:, 2 * j : 2 * j + 2]
        total += logsumexp(
            [np.log(c["weight"]) + _normal(c).logpdf(pair) for c in drug["prior"]], 0
        )
    for index, term in enumerate(case["interaction"]["terms"]):
        total -= ((theta[:, 2 * len(case["drugs"]) + index] - term["mean"]) / term["sd"]) ** 2 / 2
    return total


def from_prior(case, count, random):
    """Return a (count, parameters) array of draws from the prior."""
    columns = []
    for drug in case["drugs"]:
        weights = np.array([part["weight"] for part in drug["prior"]])
        sizes = random.multinomial(count, weights / weights.sum())
        parts = zip(drug["prior"], sizes, strict=True)
        drawn = [_normal(part).rvs(size, random).reshape(-1, 2) for part, size in parts]
        columns.append(random.permutation(np.vstack(drawn)))
    columns += [random.normal(t["mean"], t["sd"], (count, 1)) for t in case["interaction"]["terms"]]
    return np.hstack(columns)


def posterior(case, count, moves, seed=0):
    """Return `count` equally weighted draws, with so many Metropolis moves at each temperature."""
    random = np.random.default_rng(seed)
    # The draws follow prior * likelihood ** heat, as heat rises from 0 to 1.
    heat = 0.0
    theta = from_prior(case, count, random)
    prior, fit = log_prior(case, theta), log_likelihood(case, theta)
    while heat < 1:
        step = 1 - heat
        # Shorten the step until the effective sample size is half of the draws.
        weights = np.exp(step * (fit - fit.max()))
        while weights.sum() ** 2 < count / 2 * weights @ weights:
            step *= 0.8
            weights = np.exp(step * (fit - fit.max()))
        heat = 1.0 if step == 1 - heat else heat + step
        kept = np.searchsorted(np.cumsum(weights / weights.sum()), (np.arange(count) + 0.5) / count)
        theta, prior, fit = theta[kept], prior[kept], fit[kept]
        for _ in range(moves):
            # Each draw proposes to move by a share of the difference between two others.
            apart = theta[random.permutation(count)] - theta[random.permutation(count)]
            moved = theta + apart * random.choice([0.1, 0.3, 0.6, 1.0], (count, 1))
            new_prior, new_fit = log_prior(case, moved), log_likelihood(case, moved)
            taken = np.log(random.random(count)) < new_prior - prior + heat * (new_fit - fit)
            theta[taken], prior[taken], fit[taken] = moved[taken], new_prior[taken], new_fit[taken]
    return theta


def summaries(case, theta):
    """Return a (4, cells) array of the mean, P(under), P(target) and P(over)."""
    p = np.array([expit(logits(case, theta, cell)) for cell in case["cells"]])
    under, over = (p <= case["limits"][0]).mean(axis=1), (p > case["limits"][1]).mean(axis=1)
    return np.array([p.mean(axis=1), under, 1 - under - over, over])
