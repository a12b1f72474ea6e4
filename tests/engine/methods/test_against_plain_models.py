"""Random priors and histories, against the slow SciPy version."""

import numpy as np
import pytest

from poblrm.methods.model import Tails, credible_limits
from poblrm.methods.priors import NormalPrior
from poblrm.trial import TrialData
from support.plain.models import matched_cohort, plain_model
from support.projects import build_model, load
from support.random_trials import random_cohorts, random_project, totals

MODELS = ("normal-mean", "pseudo-mode", "pocrm")
FIRST = np.array([0]), np.array([0])


@pytest.mark.parametrize("seed", range(14))
@pytest.mark.parametrize("model", MODELS)
def test_scores_estimates_tails_and_limits(model, seed):
    rng = np.random.default_rng([seed, MODELS.index(model)])
    project = random_project(rng, model)
    design, excess = project.designs[0], project.trial.excess
    counts = totals(project, random_cohorts(rng, project, seed, most=60 if seed % 4 == 3 else 5))
    built = build_model(project, design)
    fit = built.fit(TrialData(*counts[:, None].copy()))
    plain, arms = plain_model(project, design, 0, *counts)
    second, _ = plain_model(project, design, 1, *counts, rows=400, nodes=200)

    odds = np.log(project.orderings[0].prior / project.orderings[1].prior)
    lead = fit.scores[0, 0] - fit.scores[0, 1]
    assert lead == pytest.approx(plain.score - second.score + odds, abs=1e-3)
    assert fit.estimates(*FIRST, fine=True)[0, arms] == pytest.approx(plain.estimates, abs=1e-4)
    assert fit.estimates(*FIRST, fine=False) == pytest.approx(
        fit.estimates(*FIRST, fine=True), abs=built.screening.estimate
    )

    positions, limits = rng.integers(len(arms), size=4), rng.choice([0.05, 0.2, 0.3, 0.6], 4)
    tails = Tails(arms[positions], limits, excess)
    wanted = [plain.exceedance(*each, excess) for each in zip(positions, limits, strict=True)]
    fine = fit.exceedance(*FIRST, tails, fine=True)[0]
    assert fine == pytest.approx(wanted, abs=0.001)
    assert fit.exceedance(*FIRST, tails, fine=False)[0] == pytest.approx(
        fine, abs=built.screening.tail
    )

    position = int(rng.integers(1, len(arms)))
    found = credible_limits(fit, 0, arms[[position]], excess=excess)[:, 0]
    for limit, level in zip(found, (0.975, 0.025), strict=True):
        assert limit < 0.002 or plain.exceedance(position, limit - 0.002, excess) > level
        assert limit > 0.998 or plain.exceedance(position, limit + 0.002, excess) < level


@pytest.mark.parametrize("model", MODELS)
def test_a_state_gets_the_same_answer_in_any_batch(model):
    rng = np.random.default_rng(5)
    project = random_project(rng, model)
    built = build_model(project, project.designs[0])
    counts = np.array([totals(project, random_cohorts(rng, project, size)) for size in range(20)])
    batch = built.fit(TrialData(counts[:, 0].copy(), counts[:, 1].copy()))
    rows, orderings = rng.permutation(20), rng.integers(3, size=20)
    tails = Tails(np.array([0, 4]), np.array([0.2, 0.3]))
    estimates = batch.estimates(rows, orderings, fine=False)
    above = batch.exceedance(rows, orderings, tails, fine=False)
    for index, row in enumerate(rows):
        alone, case = (
            built.fit(TrialData(*counts[row, :, None].copy())),
            (FIRST[0], orderings[[index]]),
        )
        assert np.array_equal(alone.scores[0], batch.scores[row])
        assert np.array_equal(alone.estimates(*case, fine=False)[0], estimates[index])
        assert np.array_equal(alone.exceedance(*case, tails, fine=False)[0], above[index])


@pytest.mark.parametrize(
    ("first", "spacing", "wanted"),
    [(0.15, 0.01, (0.4472, 1.4858, 0.5652, 1.6367)), (0.10, 0.07, (0.3771, 1.4003, 2.8314, 4.509))],
)
def test_the_pseudo_priors_of_the_paper(first, spacing, wanted):
    """The paper prints (0.45, 1.50, 0.57, 1.65) and (0.37, 1.37, 2.86, 4.54), from sampling."""
    design = load("paper").design("POBLRM-pseudo")
    design = design.edit(skeleton={"first": first, "spacing": spacing})
    assert design.pseudo_counts(load("paper").grid) == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("sigma1", [0.1, 1, 10])
@pytest.mark.parametrize("sigma2", [0.1, 2, 10])
def test_the_pseudo_prior_minimises_the_divergence(sigma1, sigma2):
    prior = NormalPrior(mu1=-1, mu2=2, sigma1=sigma1, sigma2=sigma2)
    found = load("paper").design().edit(prior=prior).pseudo_counts(load("paper").grid)
    wanted = (*matched_cohort(0.15, prior), *matched_cohort(0.55, prior))
    assert found == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_the_corners_of_what_a_file_allows_give_probabilities(model):
    rng, base = np.random.default_rng(1), load("paper")
    skeletons = [
        np.linspace(1e-6, 1 - 1e-6, 9),
        1e-6 * np.arange(1, 10),
        1 - 1e-6 * np.arange(9, 0, -1),
    ]
    histories = np.zeros((5, 2, 9), np.int64)
    histories[1, :, 0], histories[2, 0, 8] = 1000, 1000
    histories[3, 0, 3:5], histories[3, 1, 4], histories[4, :, 1] = 500, 500, (3, 1)
    for _ in range(8):
        sigma1, sigma2 = rng.choice([0.01, 10.0], 2).tolist()
        skeleton = skeletons[rng.integers(3)].round(9).tolist()
        if model == "pocrm":
            design = base.design("POCRM").edit(skeleton=skeleton, prior={"sigma": sigma1})
        else:
            prior = {"mu1": rng.choice([-10.0, 10.0]), "mu2": 0, "sigma1": sigma1, "sigma2": sigma2}
            design = base.design().edit(skeleton=skeleton, prior=prior, estimate=model)
        fit = build_model(base, design).fit(
            TrialData(histories[:, 0].copy(), histories[:, 1].copy())
        )
        cases = np.arange(5), np.zeros(5, np.int64)
        above = fit.exceedance(*cases, Tails(np.arange(9), np.full(9, 0.3)), fine=False)
        assert np.isfinite(fit.scores).all()
        for rising in (fit.estimates(*cases, fine=True), above):
            assert ((rising >= 0) & (rising <= 1)).all()
            assert (np.diff(rising) > -1e-3).all()
