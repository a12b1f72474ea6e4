"""The 2BLRM against a plain sampler, and what the decision path relies on."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import qmc

from poblrm.conduct import recommend
from poblrm.decision.policy import Policy
from poblrm.methods.model import Tails, credible_limits
from poblrm.numerics.sobol import sobol
from poblrm.progress import finish
from poblrm.simulation.patients import draw_patients
from poblrm.simulation.run import simulate
from poblrm.simulation.trials import meetings
from poblrm.trial import TrialData
from support.grids import make_grid, make_project
from support.plain.blrm2 import posterior_toxicities
from support.projects import build_model, cohorts, load, with_rules

FIRST = np.array([0]), np.array([0])
PAPER = with_rules(load("paper"), "2BLRM")
SAFETY = {
    "no_skipping": True,
    "overdose": {"limit": 0.35, "probability": 0.5},
    "stop_lowest": {"probability": 0.9},
}


def with_priors(project, first, second=None, interaction=(0, 1)):
    """Each prior is (mu1, mu2, sigma1, sigma2)."""
    design, names = project.designs[0], ("mu1", "mu2", "sigma1", "sigma2")
    agents = [
        agent.edit(prior=dict(zip(names, prior, strict=True)))
        for agent, prior in zip(design.agents, (first, second or first), strict=True)
    ]
    interaction = dict(zip(("mu", "sigma"), interaction, strict=True))
    return project.edit(designs=[design.edit(agents=agents, interaction=interaction)])


def random_counts(rng, project, patients):
    arms = project.grid.size
    treated = rng.multinomial(patients, rng.dirichlet(np.full(arms, 0.4)))
    return treated, rng.binomial(treated, np.sort(rng.uniform(0, 0.7, arms)))


def random_case(seed):
    """Narrow priors for even seeds, and any up to the widest for odd ones."""
    rng = np.random.default_rng(seed)
    grid = [make_grid((3, 3)), make_grid((4, 2), left_out=[(3, 1), (0, 1)])][seed % 3 == 2]
    sigmas = (0.5, 1, 2, 5, 10) if seed % 2 else (0.1, 0.5, 1)
    priors = [
        (rng.uniform(-4, 1), rng.uniform(-1, 1), *rng.choice(sigmas, 2).tolist()) for _ in "ab"
    ]
    project = with_priors(make_project(grid, "blrm2"), *priors, (rng.uniform(-1, 1), 1))
    return project, *random_counts(rng, project, (9, 45, 450, 1000)[seed // 2 % 4])


def fit_of(project, patients, dlts):
    model = build_model(project, project.designs[0])
    return model.fit(TrialData(np.atleast_2d(patients), np.atleast_2d(dlts)))


def assert_like_the_plain_sampler(project, patients, dlts):
    draws = posterior_toxicities(project, project.designs[0], patients, dlts)
    fit, arms = fit_of(project, patients, dlts), np.arange(len(draws))
    assert fit.estimates(*FIRST, fine=True)[0] == pytest.approx(draws.mean(axis=1), abs=0.005)
    above = fit.exceedance(*FIRST, Tails(arms, np.full(len(arms), 0.3)), fine=True)[0]
    assert above == pytest.approx((draws > 0.3).mean(axis=1), abs=0.02)
    limits = credible_limits(fit, 0, arms)
    assert limits == pytest.approx(np.quantile(draws, [0.025, 0.975], axis=1), abs=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_estimates_tails_and_limits(seed):
    assert_like_the_plain_sampler(*random_case(seed))


def test_enough_data_find_a_slope_five_standard_deviations_out():
    project = with_priors(PAPER, (-2, 0, 2, 10))
    patients, dlts = np.array([[150, 0, 150] + [0] * 6, [15, 0, 90] + [0] * 6])
    assert fit_of(project, patients, dlts).estimates(*FIRST, fine=True)[0, 2] > 0.55
    assert_like_the_plain_sampler(project, patients, dlts)


@pytest.mark.parametrize("seed", range(2))
def test_the_corners_of_what_a_file_allows_give_probabilities(seed):
    rng = np.random.default_rng(seed)
    priors = [[*rng.choice([-10.0, 10.0], 2), *rng.choice([0.01, 10.0], 2)] for _ in "abz"]
    project = with_priors(PAPER, *priors[:2], priors[2][1:3])
    patients, dlts = np.zeros((2, 3, 9), np.int64)
    patients[1, 0] = dlts[1, 0] = 1000
    patients[2, 3:5], dlts[2, 3] = 500, 500
    fit, cases = fit_of(project, patients, dlts), (np.arange(3), np.zeros(3, np.int64))
    estimates = fit.estimates(*cases, fine=False)
    above = fit.exceedance(*cases, Tails(np.arange(9), np.full(9, 0.3)), fine=False)
    # Markov's inequality, both ways.
    assert (0.3 * above <= estimates + 0.02).all()
    assert (estimates <= 0.3 + 0.7 * above + 0.02).all()
    assert estimates[1, 0] >= estimates[0, 0] - 0.02


@pytest.mark.parametrize("fine", [False, True])
def test_a_state_gets_the_same_answer_in_any_batch_thread_or_process(fine):
    rng, tails = np.random.default_rng(3), Tails(np.array([0, 5]), np.array([0.2, 0.3]))
    counts = np.array([random_counts(rng, PAPER, size) for size in [*range(40), 1000]])
    model = build_model(PAPER, PAPER.designs[0])

    def answers(model, rows):
        fit, every = model.fit(TrialData(counts[rows, 0], counts[rows, 1])), np.arange(len(rows))
        case = every, np.zeros_like(every)
        return np.hstack((fit.estimates(*case, fine=fine), fit.exceedance(*case, tails, fine=fine)))

    rows, copy = rng.permutation(len(counts)), pickle.loads(pickle.dumps(model))
    with ThreadPoolExecutor(3) as pool:
        alone = list(pool.map(lambda row: answers(copy, [row])[0], rows))
    assert np.array_equal(answers(model, rows), alone)


def test_sequential_sampling_ends_alike_in_any_batch_and_finds_the_closest_of_the_open_arms():
    rng = np.random.default_rng(4)
    counts = np.array([random_counts(rng, PAPER, size) for size in [*range(3, 63), 450]])
    fit, rows = fit_of(PAPER, counts[:, 0], counts[:, 1]), np.arange(len(counts))
    possible = rng.random((len(rows), 9)) < 0.7
    sure = possible & (rng.random(possible.shape) < 0.6)
    sequential = fit.sequential_estimates(rows, sure, possible)
    assert np.array_equal(
        sequential, [fit.sequential_estimates(rows[[r]], sure[[r]], possible[[r]])[0] for r in rows]
    )
    fine = fit.estimates(rows, 0 * rows, fine=True)
    for share in (0, 0.5, 1):
        is_open = sure | possible & (rng.random(possible.shape) < share)
        ours, right = (
            np.where(is_open, abs(x - 0.3), 9).argmin(axis=1) for x in (sequential, fine)
        )
        assert np.array_equal(ours, right)


def test_results_do_not_depend_on_the_workers():
    project = with_rules(PAPER, **SAFETY)
    one, three = (finish(simulate(project, project.designs, 12, workers=n)) for n in (1, 3))
    assert one.designs == three.designs


def test_mirrored_combinations_tie_exactly_when_agents_and_data_are_symmetric():
    project = with_rules(PAPER, no_skipping=True).with_cohorts(cohorts((1, 6, 0)))
    advice = recommend(project)
    assert advice.tied == (2, 4)
    for one, other in ((2, 4), (3, 7), (6, 8)):
        assert advice.arms[one - 1].toxicity == advice.arms[other - 1].toxicity
        assert advice.arms[one - 1].p_overdose == advice.arms[other - 1].p_overdose
    uneven = recommend(project.with_cohorts(cohorts((1, 6, 0), (2, 3, 3))))
    assert uneven.arms[1].toxicity.estimate > uneven.arms[3].toxicity.estimate + 0.05


def test_the_shared_levels_of_an_uneven_grid_tie_too():
    project = make_project(make_grid((3, 2), left_out=[(2, 1)]), "blrm2")
    agent = project.designs[0].agents[0]
    project = project.edit(designs=[project.designs[0].edit(agents=[agent, agent])])
    patients, dlts = np.array([[3, 3, 0, 3, 0], [0, 1, 0, 1, 0]])
    estimates = fit_of(project, patients, dlts).estimates(*FIRST, fine=True)[0]
    assert estimates[1] == estimates[3] < estimates[2]


@pytest.mark.parametrize(
    ("prior", "rules", "trials", "cohort_size"),
    [
        ((-2, 0, 0.5, 0.5), {}, 10, 3),
        ((-2.2, 0, 2, 1), SAFETY, 9, 3),
        ((0, 1, 5, 5), {}, 8, 3),
        ((-2.2, 0, 2, 1), {}, 5, 30),
    ],
)
def test_simulation_decides_as_conduct_does_but_at_near_ties(prior, rules, trials, cohort_size):
    project = with_rules(with_priors(PAPER, prior), **rules)
    project = project.edit(trial=project.trial.edit(cohort_size=cohort_size))
    policy, differing, checked = Policy(project, project.designs[0]), 0, 0
    patients = draw_patients(project.trial, project.scenarios, 1, range(trials))
    for meeting in meetings(policy, patients):
        fit, rows = policy.fit(meeting.states), np.arange(len(meeting.states.enrolled))
        quick, fine = (
            policy.judge.verdicts(meeting.states, fit, rows, 0 * rows, fine=fine).best
            for fine in (False, True)
        )
        for row in np.flatnonzero((quick != fine).any(axis=1)):
            case, arms = (rows[[row]], FIRST[1]), quick[row] | fine[row]
            lead = np.ptp(np.abs(fit.estimates(*case, fine=True)[0, arms] - 0.3))
            tails = fit.exceedance(*case, policy.judge.tails, fine=True)[0] if rules else np.ones(1)
            assert lead < 0.005 or np.abs(tails[:, None] - [0.5, 0.9]).min() < 0.01
            differing += 1
        checked += len(rows)
    assert checked > 1000
    assert differing <= 0.001 * checked


@pytest.mark.parametrize(("shape", "target"), [((2, 1), 0.3), ((3, 3), 0.3), ((4, 3), 0.2)])
def test_the_starter_prior_reaches_the_top_when_all_is_safe_and_stops_when_all_is_toxic(
    shape, target
):
    project = make_project(make_grid(shape), "blrm2", target=target)
    scenarios = [{"name": str(p), "toxicity": [p] * project.grid.size} for p in (0.05, 0.65)]
    results = finish(simulate(project.edit(scenarios=scenarios), project.designs, 100, workers=1))
    safe, toxic = results.designs[0].scenarios
    assert safe.selection[-1] > 0.8
    assert toxic.selects_overdose < 0.1


def test_the_points_are_as_even_as_scipys():
    theirs = qmc.discrepancy(qmc.Sobol(6, seed=1).random(1024))
    assert qmc.discrepancy(sobol(1024)) < 1.2 * theirs
    assert np.array_equal(sobol(256, first=768), sobol(1024)[768:])
