"""The design that is simulated is the design that is run."""

import itertools
import threading
from collections import Counter

import numpy as np
import pytest

from poblrm.conduct import recommend
from poblrm.decision.policy import Policy
from poblrm.errors import InputError
from poblrm.progress import finish
from poblrm.project.results import Results
from poblrm.simulation.inputs import is_current
from poblrm.simulation.patients import draw_patients
from poblrm.simulation.run import simulate
from poblrm.simulation.trials import meetings, run_trials
from poblrm.trial.cohorts import Cohort
from poblrm.trial.stops import Stop
from support.projects import load, with_rules
from support.random_trials import random_project

MODELS = ("normal-mean", "pseudo-mode", "pocrm")
SAFETY = {
    "no_skipping": True,
    "coherent": True,
    "overdose": {"limit": 0.35, "probability": 0.5},
    "stop_lowest": {"probability": 0.8},
}


def run(project, trials=200, designs=None, **options):
    return finish(simulate(project, designs or project.designs[:1], trials, **options))


def conducted(project, truth, draws):
    """A whole trial through `recommend`, with each patient's outcome from their draw."""
    size, share = project.trial.cohort_size, project.trial.control_size
    treated, controls = iter(draws), iter(draws[project.trial.sample_size :])
    decisions = [recommend(project)]
    while not decisions[-1].stop:
        combination = decisions[-1].combination
        toxicity = truth[project.arms.index(combination)]
        cohort = Cohort(
            combination=combination,
            patients=size,
            dlts=sum(bool(next(treated) < toxicity) for _ in range(size)),
            control_patients=share,
            control_dlts=sum(bool(next(controls) < truth[0]) for _ in range(share)),
        )
        project = project.with_cohorts([*project.conduct.cohorts, cohort])
        decisions.append(recommend(project))
    return decisions


@pytest.mark.parametrize("seed", range(9))
def test_replaying_simulated_trials_through_conduct_gives_the_same_results(seed):
    rng = np.random.default_rng(seed)
    project = random_project(rng, MODELS[seed % 3], sigmas=(0.5, 1, 2), rules=seed > 2)
    scenario, trials = project.scenarios[rng.integers(len(project.scenarios))], 4
    project = project.edit(scenarios=[scenario], trial=project.trial.edit(cohorts=7))
    patients = draw_patients(project.trial, [scenario], project.seed, range(trials))
    replayed = [
        conducted(project.edit(seed=int(tie_seed)), scenario.truth, draws)
        for tie_seed, draws in zip(patients.seeds, patients.draws, strict=True)
    ]
    for step, meeting in enumerate(meetings(Policy(project, project.designs[0]), patients)):
        for trial, arm, _, ordering in zip(meeting.trials, *meeting.decisions, strict=True):
            shown = replayed[trial][step]
            assert shown.combination == (project.arms[arm] if arm >= 0 else None)
            assert shown.ordering == ordering + 1

    endings = [decisions[-1] for decisions in replayed]
    (found,) = run(project, trials).designs[0].scenarios
    selected = Counter(ending.combination for ending in endings)
    assert found.selection == tuple(selected[arm] / trials for arm in project.arms)
    assert found.stopped == selected[None] / trials
    stops = Counter(ending.stop for ending in endings)
    assert found.treatment.stops == {stop: stops[stop] / trials for stop in Stop}
    counts = np.mean([[(arm.patients, arm.dlts) for arm in each.arms] for each in endings], axis=0)
    assert [found.treatment.patients, found.treatment.dlts] == list(map(tuple, counts.T))
    overdoses = scenario.overdoses(project.trial)
    assert found.selects_overdose == pytest.approx(np.dot(found.selection, overdoses))
    share = counts[overdoses, 0].sum() / counts[:, 0].sum()
    assert found.treatment.treated_at_overdose == pytest.approx(share)


@pytest.mark.parametrize("excess", [False, True])
@pytest.mark.parametrize("sigma", [0.5, 10])
@pytest.mark.parametrize("estimate", MODELS[:2])
def test_the_quick_sums_of_simulation_decide_as_the_fine_ones_of_conduct(estimate, sigma, excess):
    project = with_rules(load("paper-randomised"), **SAFETY)
    prior = {"mu1": -2, "mu2": 0, "sigma1": sigma, "sigma2": sigma}
    project = project.edit(
        designs=[project.designs[0].edit(prior=prior, estimate=estimate)],
        trial=project.trial.edit(target_scale="excess" if excess else "absolute"),
    )
    policy = Policy(project, project.designs[0])
    patients = draw_patients(project.trial, project.scenarios, 1, range(8))
    checked = 0
    for trials, states, at, quick, *_ in meetings(policy, patients):
        fine = policy.decide(states, policy.fit(states), at, patients.seeds[trials], fine=True)
        assert np.array_equal(quick, fine)
        checked += len(trials)
    assert checked > 1000


def test_the_results_do_not_depend_on_the_workers_or_on_the_other_scenarios():
    project = with_rules(load("paper-randomised"), **SAFETY)
    designs = [project.designs[0], None]
    one, three = (run(project, 101, designs, workers=workers) for workers in (1, 3))
    assert one.edit(seconds=0) == three.edit(seconds=0)
    alone = run(project.edit(scenarios=project.scenarios[6:7]), 101)
    assert alone.designs[0].scenarios == one.designs[0].scenarios[6:7]
    assert run(project, 101, seed=7).designs[0].scenarios != one.designs[0].scenarios


def test_standard_errors_of_single_designs_and_of_pairs():
    project = load("paper")
    project, trials = project.edit(scenarios=project.scenarios[3:4]), 500
    found = run(project, trials, project.designs[:2])
    patients = draw_patients(project.trial, project.scenarios, project.seed, range(trials))
    ends = [run_trials(Policy(project, each), patients, id) for each in project.designs[:2]]
    scenario = found.designs[0].scenarios[0]
    right = np.array([np.isin(end.selected + 1, scenario.correct) for end in ends], float)
    assert (scenario.pcs, scenario.pcs_se) == pytest.approx(_mean_and_error(right[0]))
    assert found.differences(0, 1)[0] == pytest.approx(_mean_and_error(right[0] - right[1]))
    shares = ends[0].patients @ project.scenarios[0].overdoses(project.trial) / 45
    assert found.designs[0].treated_at_overdose == pytest.approx(_mean_and_error(shares))


def _mean_and_error(values):
    return values.mean(), values.std() / np.sqrt(len(values))


@pytest.mark.parametrize("seed", range(12))
def test_an_all_toxic_truth_always_ends_with_a_stated_reason(seed):
    project = random_project(np.random.default_rng(seed), MODELS[seed % 3], rules=True)
    control = 0.1 if project.trial.control else None
    toxic = {"name": "Toxic", "toxicity": [0.9] * project.grid.size, "control": control}
    (found,) = run(project.edit(scenarios=[toxic]), 50).designs[0].scenarios
    stops, rules = found.treatment.stops, project.designs[0].rules
    assert sum(stops.values()) == pytest.approx(1)
    assert found.stopped == pytest.approx(sum(stops[stop] for stop in Stop if stop.for_toxicity))
    assert found.stop_is_correct == rules.can_stop_for_toxicity


def test_a_pcs_of_zero_gives_a_geometric_mean_of_zero():
    project = load("paper")
    hopeless = {"name": "Hopeless", "toxicity": [0.0] * 9, "correct": [1]}
    found = run(project.edit(scenarios=[hopeless, project.scenarios[0]]), 20).designs[0]
    assert found.pcs_geometric == (0, 0)
    assert found.pcs_arithmetic.value == found.scenarios[1].pcs / 2


def test_closing_the_run_cancels_it_and_leaves_no_thread():
    project, threads = load("paper"), threading.active_count()
    work = simulate(project, project.designs[:1], 10_000_000)
    events = [next(work) for _ in range(4)]
    work.close()
    assert threading.active_count() == threads
    assert events == sorted(events)
    assert events[-1].done < events[-1].total


def test_results_are_out_of_date_once_an_input_changes():
    project = load("paper")
    results = run(project, 5, [project.designs[0], None])
    assert Results.parse(results.model_dump(mode="json")) == results

    def current(**changes):
        return [is_current(project.edit(**changes), each) for each in results.designs]

    assert current(title="Renamed", seed=1, designs=project.designs[:2]) == [True, True]
    assert current(orderings=project.orderings[:3]) == [False, True]
    assert current(designs=[project.designs[0].edit(rules=SAFETY)]) == [False, True]
    assert current(trial=project.trial.edit(cohorts=14)) == [False, False]
    assert current(scenarios=project.scenarios[1:]) == [False, False]


def test_a_run_that_cannot_be_made_is_refused():
    with pytest.raises(InputError, match="trials: must be from 1 to 10,000,000, not 0"):
        run(load("paper"), 0)
    with pytest.raises(InputError, match="scenarios: the project has none"):
        run(load("paper").edit(scenarios=[]))


@pytest.mark.parametrize("name", ["paper", "paper-randomised"])
def test_the_safety_figures_are_those_of_the_trials_themselves(name):
    project = with_rules(load(name), "POCRM", coherent=True)
    scenario, trials, cells = project.scenarios[8], 12, project.grid.cells
    project = project.edit(scenarios=[scenario], trial=project.trial.edit(cohorts=5))
    patients = draw_patients(project.trial, [scenario], project.seed, range(trials))
    raised = overdosed = 0
    for tie_seed, draws in zip(patients.seeds, patients.draws, strict=True):
        shown = conducted(project.edit(seed=int(tie_seed)), scenario.truth, draws)
        rash, last, toxic = False, None, False
        for before, after in itertools.pairwise(shown):
            arm = before.combination
            if arm and last and toxic:
                rash |= any(a > b for a, b in zip(cells[arm - 1], cells[last - 1], strict=True))
            last, toxic = arm or last, after.arm(arm).dlts > before.arm(arm).dlts
            overdosed += 3 * bool(arm and scenario.toxicity[arm - 1] > 0.3)
        raised += rash
    (found,) = run(project, trials).designs[0].scenarios
    assert 0 < raised < trials
    assert found.treatment.raised_after_toxicity == raised / trials
    assert found.treatment.patients_at_overdose == pytest.approx(overdosed / trials)
