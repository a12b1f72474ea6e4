"""The prior's curves against plain sampling from the formulas."""

import numpy as np
import pytest
from scipy.special import expit, logit

from poblrm.editing.edits import set_value
from poblrm.methods.skeleton import skeleton_values
from support.grids import make_grid, make_project
from support.projects import load

DRAWS = 200_000


def prior_view(project, design):
    return design.prior_view(project.setup(design))


@pytest.fixture
def random():
    return np.random.default_rng(1)


def guesses(project, design):
    control = [design.control_prior] if project.trial.control else []
    return np.array([*control, *skeleton_values(design.skeleton, project.grid.size)])


def logistic(random, prior, skeleton):
    """Logits by draw and dose, and the standardised doses."""
    doses = (logit(skeleton) - prior.mu1) / np.exp(prior.mu2 + prior.sigma2**2 / 2)
    intercepts = random.normal(prior.mu1, prior.sigma1, (DRAWS, 1))
    return intercepts + random.lognormal(prior.mu2, prior.sigma2, (DRAWS, 1)) * doses, doses


def assert_band(curve, draws):
    """Each limit is within 0.001 of a point with 2.5% of the draws beyond it, give or take 0.2%."""
    for limit, share in ((curve.lower, 0.025), (curve.upper, 0.975)):
        least, most = np.quantile(draws, [share - 0.002, share + 0.002], axis=0)
        assert (least - 0.001 < limit).all()
        assert (limit < most + 0.001).all()


@pytest.mark.parametrize("name", ["paper", "paper-randomised"])
@pytest.mark.parametrize(("sigma1", "sigma2"), [(1, 1), (0.2, 0.1), (3, 2)])
def test_the_poblrm(random, name, sigma1, sigma2):
    prior = {"mu1": 1, "mu2": -1, "sigma1": sigma1, "sigma2": sigma2}
    project = set_value(load(name), 0, ("prior",), prior)
    design = project.designs[0]
    curve = prior_view(project, design).curve
    assert curve.estimate == pytest.approx(guesses(project, design), abs=1e-4)
    assert_band(curve, expit(logistic(random, design.prior, guesses(project, design))[0]))


@pytest.mark.parametrize("name", ["paper", "paper-randomised"])
@pytest.mark.parametrize("typed", [None, (1, 6, 4, 8)])
def test_the_pseudo_prior_is_two_betas_on_a_rising_line(random, name, typed):
    project = set_value(load(name), 0, ("pseudo_prior",), typed)
    pseudo = prior_view(project, project.designs[0]).pseudo
    assert typed in (None, pseudo.counts)
    low, high = (
        np.log(random.gamma(y, size=DRAWS) / random.gamma(n - y, size=DRAWS))
        for y, n in (pseudo.counts[:2], pseudo.counts[2:])
    )
    logits = logit(guesses(project, project.designs[0]))
    along = (logits - logits[-9]) / (logits[-1] - logits[-9])
    assert_band(pseudo.curve, expit(low[:, None] + (high - low)[:, None] * along)[high > low])


def test_the_pocrm_follows_positions_not_numbers(random):
    project = make_project(make_grid((3, 2)), "pocrm", control={"cohort_size": 1})
    project = project.edit(orderings=project.orderings[1:])
    design = project.designs[0]
    view = prior_view(project, design)
    assert view.arms == (0, 1, 4, 2, 5, 3, 6)
    assert view.curve.estimate == pytest.approx(guesses(project, design), abs=1e-6)
    powers = random.lognormal(0, design.prior.sigma, (DRAWS, 1))
    assert_band(view.curve, guesses(project, design) ** powers)


def test_the_2blrm(random):
    project = make_project(make_grid((3, 2), left_out=[(0, 1)]), "blrm2")
    design = project.designs[0]
    (a, doses_a), (b, doses_b) = (
        logistic(random, agent.prior, np.array(skeleton_values(agent.skeleton, levels)))
        for agent, levels in zip(design.agents, (3, 2), strict=True)
    )
    i, j = np.array(project.grid.cells).T
    zeta = random.normal(design.interaction.mu, design.interaction.sigma, (DRAWS, 1))
    odds_a, odds_b = np.exp(a[:, i]), np.exp(b[:, j])
    odds = (odds_a + odds_b + odds_a * odds_b) * np.exp(zeta * doses_a[i] * doses_b[j])
    view = prior_view(project, design)
    assert view.curve.estimate == pytest.approx((odds / (1 + odds)).mean(axis=0), abs=0.003)
    assert_band(view.curve, odds / (1 + odds))


def test_the_words_give_the_papers_pseudo_cohorts():
    project = load("paper")
    assert prior_view(project, project.design("POBLRM-pseudo")).pseudo.words.startswith(
        "The matched pseudo prior is worth 1.5 patients (0.45 with a DLT) at the lowest "
        "combination, and 1.6 (0.57 with a DLT) at the highest."
    )
    unused = project.designs[0].edit(
        estimate="normal-mean", ordering_selection="marginal-likelihood"
    )
    assert prior_view(project, unused).pseudo.words.endswith("This design does not use it.")


def test_an_excess_target_is_drawn_above_the_control():
    trial = {"control": {"cohort_size": 1}, "target_scale": "excess", "target": 0.2}
    project = make_project(make_grid((2, 2)), **trial)
    assert prior_view(project, project.designs[0]).absolute_target == pytest.approx(0.25, abs=1e-4)
