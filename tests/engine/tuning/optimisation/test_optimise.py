"""Whole optimisations and their parts, on a project whose start is poor."""

from contextlib import closing

import numpy as np
import pytest
from scipy.stats import gmean

from poblrm import tuning
from poblrm.editing.starter import new_design, new_project
from poblrm.errors import InputError
from poblrm.grid.ordering import Ordering
from poblrm.grid.ordering_sets import standard_orderings
from poblrm.methods.registry import METHODS
from poblrm.progress import Progress, finish
from poblrm.project.comparison import comparator
from poblrm.project.optimisations import Measures, Optimisation, Tried
from poblrm.project.results import Estimate
from poblrm.scenario_sets.drawn import random_set
from poblrm.scenario_sets.on_target import full_set
from poblrm.simulation.pool import Pool
from poblrm.simulation.run import simulate
from poblrm.tuning.optimisation import run
from poblrm.tuning.optimisation.comparison import on_own_scenarios, on_random_scenarios
from poblrm.tuning.optimisation.evolution import evolve, finalists, winner
from poblrm.tuning.optimisation.first_dose import FirstDoseLimit, first_dose_toxicity
from poblrm.tuning.optimisation.measuring import measured
from poblrm.tuning.optimisation.merit import Aims, excess_loss
from poblrm.tuning.optimisation.ordering_sets import with_other_ordering_sets
from poblrm.tuning.optimisation.plan import begin_optimisation
from poblrm.tuning.optimisation.run import optimise_design
from poblrm.tuning.optimisation.space import Space
from poblrm.tuning.optimisation.verdict import verdict_of
from poblrm.tuning.optimisation.weights import ordering_features
from poblrm.tuning.parameters import values_of
from support.grids import make_grid
from support.projects import load
from support.tuning.calibration import small_project
from support.tuning.optimisation import poor_project, shorten

PROJECT = poor_project()


@pytest.fixture(autouse=True)
def short(monkeypatch):
    shorten(monkeypatch)


def optimised(project, trials=400, hold=False):
    begun = begin_optimisation(project, trials=trials, hold_toxicities=hold)
    return finish(optimise_design(project, begun, workers=1))


def short_project(model):
    """Return a new project of three cohorts and two scenarios, with a new design of the method."""
    project = new_project()
    project = project.edit(trial=project.trial.edit(cohorts=3), scenarios=full_set(project)[1:3])
    return project.edit(designs=[new_design(model, project.grid, project.trial)])


def space_of(project, hold=False):
    return Space(project, project.design(), FirstDoseLimit(project, project.design()), hold)


def designs_across(space, count=12):
    """Return the designs at some points drawn from the whole of a space."""
    points = np.random.default_rng(1).uniform(*space.bounds.T, (count, len(space.bounds)))
    return [space.design(point) for point in points]


def made_up(pcs, treated, excess=0.0):
    measures = Measures(Estimate(pcs, 0), Estimate(treated, 0), Estimate(0.25, 0), None)
    return Tried(part="candidate", digest="-", measures=measures, excess_loss=excess)


def searched(truth, comparator=None):
    """Return the design where a search ends, in a made-up world that `truth` describes."""

    def round_of(entries):
        yield Progress(0, 1)
        return [truth(design) for _, design in entries]

    start, space = PROJECT.design(), space_of(PROJECT)
    aims = Aims(truth(start).measures, comparator)
    return finalists(space, finish(evolve(space, start, aims, round_of, 1)))[-1]


def test_a_poor_start_is_improved_and_the_printed_design_is_the_one_validated():
    validation = optimised(PROJECT).validation
    best, start = validation.best, PROJECT.design()
    assert verdict_of(validation).adopt
    assert best.rules == start.rules
    assert all(value == float(f"{value:.2g}") for value in values_of(best).values())
    again = finish(simulate(PROJECT, [best, start, comparator(PROJECT)], 400, PROJECT.seed + 1))
    assert [each.scenarios for each in again.designs] == [
        each.scenarios for each in validation.results.designs
    ]
    result, before, _ = again.designs
    assert result.pcs_geometric.value > before.pcs_geometric.value + 0.05
    assert result.treated_at_overdose.value < before.treated_at_overdose.value


def test_a_far_better_mean_is_refused_when_one_scenario_pays_for_it():
    project = PROJECT.edit(scenarios=small_project().scenarios)
    done = optimised(project)
    result, start, _ = done.validation.results.designs
    assert result.pcs_geometric.value > start.pcs_geometric.value + 0.05
    assert result.scenarios[-1].pcs < start.scenarios[-1].pcs - 0.1
    adoption = tuning.adopt(project, done)
    assert (adoption.adopted, adoption.project) == (False, project)
    assert 'has a blind spot in scenario "10"' in adoption.objection


@pytest.mark.parametrize("model", [key for key, method in METHODS.items() if method.tunable])
def test_every_method_with_a_prior_is_searched(model, monkeypatch):
    shorten(monkeypatch, generations=1)
    project = short_project(model)
    start, done = project.design(), optimised(project, 100)
    assert (done.validation.best.model, done.validation.best.rules) == (model, start.rules)
    assert len({tried.digest for tried in done.rounds[1]}) >= 7


@pytest.mark.parametrize(
    ("model", "held"),
    [
        ("poblrm", {"first", "spacing", "mu2"}),
        ("pocrm", {"first", "spacing"}),
        ("poblrm-all", {"lowest", "highest"}),
        ("blrm2", {"a_first", "a_spacing", "b_first", "b_spacing", "interaction_mu"}),
        ("blrm", {"drug1_mean_alpha", "drug1_mean_beta", "drug2_mean_alpha", "drug2_mean_beta"}),
    ],
)
def test_held_toxicities_stay_and_all_else_varies(model, held):
    project = short_project(model)
    own = values_of(project.design())
    tried = [values_of(design) for design in designs_across(space_of(project, hold=True), 4)]
    assert {key for key in own if all(values[key] == own[key] for values in tried)} == held


def test_the_hold_is_stored_and_a_search_without_it_starts_afresh(monkeypatch):
    shorten(monkeypatch, generations=1)
    done = optimised(PROJECT, 100, hold=True)
    assert done.validation.best.skeleton == PROJECT.design().skeleton
    assert tuning.search_text(done, done.validation).endswith("held fixed: first and spacing.")
    stored = tuning.with_run(PROJECT, done)
    assert begin_optimisation(stored, hold_toxicities=True) == done
    assert not begin_optimisation(stored).rounds


def test_a_hold_that_leaves_nothing_to_tune_is_refused():
    typed = load("paper").design("POBLRM-pseudo").edit(pseudo_prior=(0.5, 2, 1, 2))
    with pytest.raises(InputError, match="nothing to tune while its prior toxicities are held"):
        begin_optimisation(PROJECT.edit(designs=[typed]), hold_toxicities=True)


@pytest.mark.parametrize(
    ("start", "spacing", "most"), [(1, 0.05, 0.3), (2, 0.05, 0.3), (2, 0.07, 0.35)]
)
def test_the_first_doses_prior_toxicity_stays_within_the_target_or_its_own(start, spacing, most):
    """Combination 2 comes as late as fourth in a standard ordering."""
    project = short_project("poblrm")
    design = project.design().edit(skeleton={"first": 0.14, "spacing": spacing})
    project = project.edit(designs=[design], trial=project.trial.edit(start=start))
    steps = 0 if start == 1 else 3
    skeletons = [each.skeleton for each in designs_across(space_of(project), 40)]
    toxicities = [each.first + steps * each.spacing for each in skeletons]
    assert most - 0.05 < max(toxicities) <= most + 1e-9


def test_the_first_doses_toxicity_is_an_excess_if_the_target_is():
    project = load("paper-randomised")
    project = project.edit(trial=project.trial.edit(target_scale="excess", target=0.2))
    design = new_design("pocrm", project.grid, project.trial)
    expected = design.skeleton.first - design.control_prior
    assert first_dose_toxicity(project, design) == pytest.approx(expected, abs=1e-6)


def test_the_all_orderings_design_gets_printable_values_and_keeps_its_choice():
    project = short_project("poblrm-all")
    start = project.design().edit(as_good=0.6, band=(0.22, 0.37))
    project = project.edit(designs=[start])
    assert with_other_ordering_sets(project, start) == []
    space = space_of(project)
    assert len(space.bounds) == 4
    tried = designs_across(space)
    for design in tried:
        assert design.edit(prior=start.prior) == start
        assert all(value == float(f"{value:.2g}") for value in values_of(design).values())
    highest = [design.prior.highest for design in tried]
    assert min(highest) < start.prior.highest < max(highest)


def test_a_randomised_trial_has_no_comparator(monkeypatch):
    shorten(monkeypatch, generations=1)
    project = load("paper-randomised")
    project = project.edit(trial=project.trial.edit(cohorts=3), scenarios=project.scenarios[:2])
    validation = optimised(project, 100).validation
    assert validation.own.roles == ("optimised", "start")
    assert "BOIN" not in " ".join(verdict_of(validation).sentences)


def test_what_cannot_be_optimised_is_refused():
    with pytest.raises(InputError, match="has no prior to tune"):
        begin_optimisation(PROJECT.edit(designs=[comparator(PROJECT)]))
    blrm = new_design("blrm", new_project().grid, PROJECT.trial)
    informed = blrm.edit(history=[{"doses": (1, 0), "patients": 6, "dlts": 1}])
    with pytest.raises(InputError, match="has no prior to tune"):
        begin_optimisation(PROJECT.edit(grid=new_project().grid, designs=[informed]))
    with pytest.raises(InputError, match="none to optimise on"):
        begin_optimisation(PROJECT.edit(scenarios=[]))


def test_a_resumed_search_repeats_no_round_and_ends_the_same_on_any_workers(monkeypatch):
    whole, begun = optimised(PROJECT), begin_optimisation(PROJECT, trials=400)
    with closing(optimise_design(PROJECT, begun, 1)) as events:
        half = next(each for each in events if isinstance(each, Optimisation) and each.rounds[2:])
    stored = tuning.with_run(PROJECT, half)
    events = list(optimise_design(stored, begin_optimisation(stored), 3))
    grown = [each for each in events if isinstance(each, Optimisation)]
    assert [len(each.rounds) for each in grown] == [4, 5, 5]
    same_time = grown[-1].validation.results.edit(seconds=whole.validation.results.seconds)
    assert grown[-1].edit(validation=grown[-1].validation.edit(results=same_time)) == whole
    done = [each.done for each in events if isinstance(each, Progress)]
    assert done == sorted(done)


def test_it_stays_current_through_use_and_renaming_and_no_further():
    done = optimised(PROJECT, 100)
    used = tuning.adopt(tuning.with_run(PROJECT, done), done, force=True).project

    def current(project):
        stored = tuning.stored_run(project, project.design(), Optimisation)
        return tuning.is_current(project, project.design(), stored)

    assert current(used)
    assert current(used.edit(designs=[used.design().edit(name="Mine")]))
    assert not current(used.edit(designs=[used.design().edit(rules={"coherent": True})]))
    assert not current(used.edit(scenarios=used.scenarios[1:]))
    assert begin_optimisation(used).start == used.design()


def test_a_result_that_fails_the_design_check_is_not_adopted(monkeypatch):
    def check(project, design):
        yield Progress(0, 1)
        return ["It sticks."] * (design != PROJECT.design())

    monkeypatch.setattr(run, "design_behaviour", check)
    assert "It sticks." in verdict_of(optimised(PROJECT).validation).objection


@pytest.mark.parametrize(("comparator_treats", "most"), [(0.4, 0.3), (0.27, 0.27)])
def test_pcs_is_not_bought_with_safety(monkeypatch, comparator_treats, most):
    """In this made-up world a lower skeleton gains PCS and overdoses more, and sigma 1 is best."""
    shorten(monkeypatch, generations=25)

    def truth(design):
        bold = np.log(0.03 / design.skeleton.first)
        pcs = 0.45 + 0.02 * bold - 0.05 * np.log(design.prior.sigma) ** 2
        return made_up(pcs, 0.3 + 0.04 * bold)

    result = truth(searched(truth, made_up(0.4, comparator_treats).measures)).measures
    assert most - 0.02 < result.treated_at_overdose.value <= most + 0.002
    assert result.pcs.value > truth(PROJECT.design()).measures.pcs.value + 0.01


def test_the_search_does_not_buy_its_mean_with_one_scenario(monkeypatch):
    """In this made-up world a higher skeleton gains in the mean, and loses at the top."""
    shorten(monkeypatch, generations=25)

    def top_pcs(design):
        return 0.56 - 0.15 * np.log(design.skeleton.first / 0.03)

    def truth(design):
        excess = excess_loss([Estimate(top_pcs(design), 0)], [Estimate(0.56, 0)])
        return made_up(0.45 + 0.1 * (0.56 - top_pcs(design)), 0.3, excess)

    assert 0.56 - 0.1 < top_pcs(searched(truth)) < 0.56 - 0.03


def test_a_finalist_with_an_excess_loss_wins_only_if_all_have_one():
    aims = Aims(made_up(0.4, 0.3).measures, None)
    assert winner(aims, [made_up(0.41, 0.3), made_up(0.45, 0.3, 0.01)]) == 0
    assert winner(aims, [made_up(0.41, 0.3, 0.01), made_up(0.45, 0.3, 0.01)]) == 1


def test_the_geometric_mean_on_random_scenarios_has_the_bootstraps_error():
    project = PROJECT.edit(scenarios=random_set(PROJECT, 100))
    designs = [project.design(), comparator(project)]
    told = finish(on_random_scenarios(project, designs, 30, 1, Pool(1)))
    results = finish(simulate(project, designs, 30, 1, 1)).designs
    pcs = np.array([[max(each.pcs, 1 / 60) for each in d.scenarios] for d in results])
    assert [each.value for each in told.geometric_pcs] == pytest.approx(gmean(pcs, axis=1))
    resampled = gmean(pcs[:, np.random.default_rng(1).integers(100, size=(2000, 100))], axis=2)
    (gap,) = told.geometric_gaps
    assert gap.value == pytest.approx(gmean(pcs[0]) - gmean(pcs[1]))
    assert gap.se == pytest.approx(np.std(resampled[0] - resampled[1]), rel=0.1)


def test_the_paired_errors_are_the_spread_between_repeats():
    project = PROJECT.edit(scenarios=PROJECT.scenarios[:2])
    one = load("paper").design("POCRM").edit(rules={"eliminate": {"probability": 0.9}})
    designs = [one, one.edit(name="Other", prior={"sigma": 1.5})]
    told = finish(on_own_scenarios(project, designs, 400, 0, Pool(1)))[1].gaps[0]

    def gaps(seed):
        results = finish(simulate(project, designs, 400, seed, 1)).designs
        rows = [
            [
                d.pcs_geometric[0],
                d.treated_at_overdose[0],
                d.selects_overdose[0],
                d.scenarios[0].stopped,
            ]
            for d in results
        ]
        return np.subtract(*rows)

    assert [each.value for each in told] == pytest.approx(gaps(0))
    spread = np.std([gaps(seed) for seed in range(1, 81)], axis=0)
    assert [each.se for each in told] == pytest.approx(spread, rel=0.35)


def test_the_sets_of_orderings_tried():
    def sizes(shape, count):
        grid = make_grid(shape)
        project = PROJECT.edit(grid=grid, orderings=standard_orderings(grid)[:count], scenarios=[])
        return [len(each.orderings) for each in with_other_ordering_sets(project, project.design())]

    assert (sizes((3, 3), 6), sizes((3, 3), 2)) == ([6, 42], [6, 6, 42])
    assert (sizes((4, 4), 6), sizes((2, 2), 2)) == ([20], [])


def test_the_orderings_features_treat_the_factors_alike():
    grid = make_grid((3, 3))
    rows, middle_first = (1, 2, 3, 4, 5, 6, 7, 8, 9), (1, 2, 4, 5, 3, 7, 6, 8, 9)
    mirrored = [(1, 4, 7, 2, 5, 8, 3, 6, 9), (1, 4, 2, 5, 7, 3, 8, 6, 9)]
    orderings = [Ordering(name=str(each), order=each) for each in (rows, middle_first, *mirrored)]
    expected = np.array([[-1, 1, -1, 1], [1, -1, 1, -1]])
    assert ordering_features(grid, orderings) == pytest.approx(expected)
    assert len(ordering_features(make_grid((1,)), standard_orderings(make_grid((1,))))) == 0


def test_stops_are_measured_on_a_fifth_of_the_trials():
    project = PROJECT.edit(scenarios=load("paper").scenarios)
    designs = [comparator(project)]
    (result,) = finish(measured(project, designs, 50, 1, Pool(1)))
    plain = finish(simulate(project, designs, 200, 1, 1)).designs[0]
    assert result.measures.correct_stops.value == plain.scenarios[0].stopped
