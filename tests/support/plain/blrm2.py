"""The 2BLRM as its formula reads, by a sequential Monte Carlo sampler with Metropolis moves.

It shares no code and no method with the engine. Its own error is about 0.002 in an estimate.
"""

import numpy as np
from scipy.special import expit, log_expit, logit

from poblrm.methods.skeleton import skeleton_values

# Starting wider than the prior finds slopes that only the data can make likely.
WIDER = 2.5


def logits(project, design, scores):
    """Return the (arms, draws) logits of the toxicities.

    `scores` is a (5, draws) array of standard scores: theta1 and log theta2 for each agent, then
    zeta.
    """
    agents, doses = [], []
    for index, agent in enumerate(design.agents):
        prior = agent.prior
        skeleton = skeleton_values(agent.skeleton, project.grid.shape[index])
        guesses = np.array([[skeleton[cell[index]]] for cell in project.grid.cells])
        doses.append((logit(guesses) - prior.mu1) / np.exp(prior.mu2 + prior.sigma2**2 / 2))
        theta1 = prior.mu1 + prior.sigma1 * scores[2 * index]
        theta2 = np.exp(prior.mu2 + prior.sigma2 * scores[2 * index + 1])
        agents.append(theta1 + theta2 * doses[-1])
    zeta = design.interaction.mu + design.interaction.sigma * scores[4]
    return np.logaddexp(np.logaddexp(*agents), sum(agents)) + zeta * doses[0] * doses[1]


def posterior_toxicities(project, design, patients, dlts, walkers=2000, steps=300, seed=0):
    """Return an (arms, draws) array of the toxicities, drawn from one state's posterior."""
    rng = np.random.default_rng(seed)
    tried = patients > 0

    def parts(scores):
        """Return rows of the start's log density, the log posterior over it, and the logits."""
        every = logits(project, design, scores)
        squares = np.square(scores).sum(axis=0) / 2
        likelihood = dlts[tried] @ every[tried] + patients[tried] @ log_expit(-every[tried])
        return np.vstack((-squares / WIDER**2, likelihood - squares * (1 - WIDER**-2), every))

    def move(scores, now, heat):
        """Make one Metropolis move, along the difference between two other walkers."""
        one, other = rng.integers(walkers, size=(2, walkers))
        reach = np.minimum(10 ** rng.uniform(-1.5, 0.2, walkers), 1)
        trial = scores + reach * (scores[:, one] - scores[:, other]) * rng.choice([0, 1, 1], (5, 1))
        then = parts(trial)
        taken = np.log(rng.random(walkers)) < then[0] - now[0] + heat * (then[1] - now[1])
        return np.where(taken, trial, scores), np.where(taken, then, now)

    # The walkers go from the start to the posterior, as heat rises from 0 to 1.
    scores = WIDER * rng.standard_normal((5, walkers))
    heat = 0.0
    now = parts(scores)
    while heat < 1:
        rise = 1 - heat
        # Shorten the rise until the effective sample size is 60% of the walkers.
        weights = np.exp(rise * (now[1] - now[1].max()))
        while weights.sum() ** 2 < 0.6 * walkers * np.square(weights).sum():
            rise *= 0.7
            weights = np.exp(rise * (now[1] - now[1].max()))
        kept = rng.choice(walkers, walkers, p=weights / weights.sum())
        scores, now = scores[:, kept], now[:, kept]
        heat = min(heat + rise, 1.0)
        for _ in range(steps // 12):
            scores, now = move(scores, now, heat)
    draws = []
    for step in range(steps):
        scores, now = move(scores, now, 1.0)
        if step % 5 == 4:
            draws.append(expit(now[2:]))
    return np.hstack(draws)
