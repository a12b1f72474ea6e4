"""Seeded random designs and histories, for property tests."""

import numpy as np

from poblrm.trial.cohorts import Cohort
from support.projects import load

SIGMAS = (0.1, 0.5, 1, 2, 5, 10)


def random_project(rng, model, sigmas=SIGMAS, rules=False):
    """A project with one design: 3 x 3 with or without a control, or 2 x 2 x 2."""
    project = load(str(rng.choice(["paper", "paper-randomised", "stress"])))
    size, control = project.grid.size, bool(project.trial.control)
    first = float(rng.choice([0.01, 0.05, 0.1, 0.2, 0.3]))
    skeleton = {"first": first, "spacing": float(rng.choice([0.01, 0.04, 0.08]))}
    if rng.random() < 0.3:
        skeleton = (first + np.append(0, np.sort(rng.uniform(0, 0.65, size - 1)))).tolist()
    sigma1, sigma2 = (float(each) for each in rng.choice(sigmas, 2))
    design = {"name": "Random", "model": "pocrm", "skeleton": skeleton, "prior": {"sigma": sigma1}}
    if model != "pocrm":
        mu1 = float(rng.choice([-3, -1, 0, 1, 4]))
        design |= {
            "model": "poblrm",
            "prior": {"mu1": mu1, "mu2": float(rng.normal()), "sigma1": sigma1, "sigma2": sigma2},
            "estimate": model,
            "ordering_selection": "aic" if rng.random() < 0.7 else "marginal-likelihood",
        }
        if rng.random() < 0.2:
            design["pseudo_prior"] = [0.3, 2.0, float(rng.uniform(0.1, 2)), 2.5]
    if control:
        design["control_prior"] = first * float(rng.uniform(0.3, 0.9))
    excess = control and rng.random() < 0.4
    if rules:
        design["rules"] = random_rules(rng, excess)
    trial = project.trial.edit(target_scale="excess", target=0.2) if excess else project.trial
    return project.edit(designs=[design], trial=trial, seed=int(rng.integers(1000)))


def random_rules(rng, excess):
    every = {
        "no_skipping": True,
        "coherent": True,
        "select_tried_only": True,
        "overdose": {"limit": float(rng.choice([0.3, 0.4])), "probability": rng.uniform(0.2, 0.8)},
        "eliminate": None if excess else {"probability": rng.uniform(0.7, 0.97)},
        "stop_lowest": {"probability": rng.uniform(0.6, 0.95)},
        "stop_at_patients": int(rng.integers(6, 20)),
    }
    return {name: rule for name, rule in every.items() if rng.random() < 0.6}


def random_cohorts(rng, project, count, most=5):
    """Of unequal sizes, on a few arms. The truth is rising, arbitrary, harmless or always toxic."""
    arms = len(project.arms)
    truths = [np.sort(rng.uniform(0, 0.7, arms))] * 3 + [rng.random(arms), [0] * arms, [1] * arms]
    truth = truths[rng.integers(len(truths))]
    tried = rng.choice(arms, rng.integers(1, arms + 1), replace=False)
    found = []
    for arm in rng.choice(tried, count):
        n, share = int(rng.integers(1, most + 1)), int(rng.integers(3)) * project.trial.control_size
        cohort = Cohort(
            combination=project.arms[arm],
            patients=n,
            dlts=int(rng.binomial(n, truth[arm])),
            control_patients=share,
            control_dlts=int(rng.binomial(share, truth[0])),
        )
        found.append(cohort)
    return found


def totals(project, cohorts):
    """Patients and DLTs by arm."""
    counts = np.zeros((2, len(project.arms)), np.int64)
    for cohort in cohorts:
        counts[:, project.arms.index(cohort.combination)] += cohort.patients, cohort.dlts
        counts[:, 0] += cohort.control_patients, cohort.control_dlts
    return counts
