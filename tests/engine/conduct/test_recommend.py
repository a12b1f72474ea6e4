from collections import Counter

import pytest

from poblrm.conduct import recommend
from poblrm.trial.cohorts import Cohort
from poblrm.trial.stops import Stop
from support.projects import DATA, cohorts, load, read_cohorts, with_rules

DESIGNS = ["POBLRM", "POBLRM-pseudo", "POCRM", "2BLRM"]


def after(*rows, design=None, **rules):
    return with_rules(load("paper"), design, **rules).with_cohorts(cohorts(*rows))


def test_the_trial_of_gandhi_and_others():
    project = load("paper")
    found = recommend(project.with_cohorts(read_cohorts(DATA / "gandhi-cohorts.csv", project)))
    assert (found.combination, found.tied, found.ordering) == (8, (8,), 6)
    assert found.arms[7].toxicity.estimate == pytest.approx(0.281, abs=0.0005)
    assert found.headline == "Keep Drug A at a2 and Drug B at b3."
    assert found.reasons[0].endswith("with an estimated toxicity of 0.281.")
    assert "Another ordering is nearly as probable" in found.close_calls[0]


@pytest.mark.parametrize("design", DESIGNS)
def test_no_data_no_dlts_and_all_dlts(design):
    assert recommend(after(design=design)).combination == 1
    assert recommend(after(*((arm, 4, 0) for arm in range(1, 10)), design=design)).tied == (9,)
    found = recommend(after((1, 3, 3), (1, 3, 3), design=design))
    assert found.tied == (1,)
    for arm in found.arms:
        assert 0 <= arm.toxicity.lower < arm.toxicity.upper <= 1
        assert sum(arm.bands) == pytest.approx(1)


@pytest.mark.parametrize("design", DESIGNS)
def test_only_the_totals_matter_to_the_model(design):
    whole = recommend(after((1, 6, 1), (5, 7, 3), design=design))
    split = recommend(after((5, 1, 1), (1, 2, 0), (5, 6, 2), (1, 4, 1), design=design))
    assert (split.arms, split.ordering) == (whole.arms, whole.ordering)


def test_mu2_has_no_effect():
    project = after((1, 3, 0), (5, 3, 1))
    design = project.designs[0]
    assert recommend(project, design.edit(prior=design.prior.edit(mu2=4))) == recommend(project)


def test_patients_who_cannot_be_evaluated_change_nothing():
    project = after((1, 3, 0), (2, 3, 2), coherent=True, no_skipping=True)
    lost = Cohort(combination=5, patients=0, dlts=0, not_evaluable=3)
    found = recommend(project.with_cohorts([*project.conduct.cohorts, lost]))
    assert found.arms == recommend(project).arms


def test_a_tie_is_drawn_fairly_and_every_option_is_shown():
    project = after((1, 3, 0), design="POCRM")
    found = [recommend(project.edit(seed=seed)) for seed in range(120)]
    drawn = Counter(each.ordering for each in found)
    assert set(drawn) == {1, 2, 3, 4, 5, 6}
    assert max(drawn.values()) < 35
    assert {each.tied for each in found} == {tuple(sorted({each.combination for each in found}))}
    assert "just as much" in found[0].close_calls[0]
    assert "disagree widely" in found[0].close_calls[1]


def test_the_draws_never_change_between_releases():
    """A trial that is reopened must get the answer that it got."""
    project = after((1, 3, 0))
    drawn = [recommend(project.edit(seed=seed)).ordering for seed in (0, 1, 2, 3, 2024, 2**63 - 1)]
    assert drawn == [4, 5, 6, 6, 6, 2]


def test_departures_from_the_design_are_used_with_a_warning():
    assert recommend(after((1, 3, 0), (2, 3, 0), no_skipping=True)).warnings == ()
    found = recommend(after((2, 3, 0), (1, 45, 9), (1, 3, 0)))
    assert found.stop == Stop.SAMPLE_SIZE
    assert found.arms[0].patients == 48
    assert found.warnings == (
        "The record does not hold the advice of the day for cohorts 1 and 2. On the present data, "
        "the design would have advised another combination.",
        "On the present data, the design would have stopped the trial after cohort 2 (planned "
        "size reached). The later cohorts are counted all the same.",
        "51 patients have been evaluated, and the plan was 45.",
        "No evaluable patient was given the selected combination.",
    )


def test_a_probability_next_to_its_threshold_is_a_close_call():
    risk = recommend(after((1, 3, 2))).arms[0].p_overdose
    near = recommend(after((1, 3, 2), stop_lowest={"probability": risk + 0.01}))
    far = recommend(after((1, 3, 2), stop_lowest={"probability": risk + 0.1}))
    assert [f"is {risk:.3f}, next to the stopping rule" in each for each in near.close_calls] == [
        True
    ]
    assert far.close_calls == ()


def test_the_reasons_name_the_closer_combination_that_a_rule_excluded():
    found = recommend(after((1, 3, 0), no_skipping=True))
    closest = min(found.arms, key=lambda arm: abs(arm.toxicity.estimate - 0.3)).combination
    assert found.reasons[1].startswith(f"{load('paper').grid.label(closest)} would be closer")
    assert "more than one step up" in found.reasons[1]
    untried = recommend(after(no_skipping=True)).arm(2)
    assert untried.exclusions[0].reason.startswith("No combination has been tried")


@pytest.mark.parametrize(("threshold", "close"), [(0.9, True), (0.93, True), (0.95, False)])
def test_elimination_by_a_hair_is_a_close_call_and_so_is_an_escape(threshold, close):
    # Under Beta(3, 2), P(p > 0.3) = 1 - 4 * 0.3^3 + 3 * 0.3^4 = 0.9163.
    found = recommend(after((1, 3, 0), (2, 3, 2), eliminate={"probability": threshold}))
    words = f"is 0.916, next to the elimination rule's {threshold}."
    assert any(each.endswith(words) for each in found.close_calls) == close
    assert found.arm(2).admissible == (threshold > 0.9163)


@pytest.mark.parametrize("estimate", ["normal-mean", "pseudo-mode"])
def test_a_small_excess_over_a_toxic_control_gets_a_warning(estimate):
    project = load("paper-randomised")
    design = project.design().edit(estimate=estimate, prior=project.design().prior.edit(mu1=-2.9))
    trial = project.trial.edit(target_scale="excess", target=0.2)
    project = project.edit(designs=[design], trial=trial)

    def warnings(*rows):
        found = recommend(project.with_cohorts(cohorts(*rows)))
        return found, [text for text in found.warnings if "only the excess" in text]

    found, (warning,) = warnings(*[(1, 3, 3, 1, 1)] * 5)
    assert f"estimated at {found.arm(found.combination).toxicity.estimate:.2f}." in warning
    assert not warnings((1, 3, 0, 1, 0))[1]


def test_a_stop_names_the_toxicity_behind_it_when_the_lowest_is_only_untried():
    overdose = {"limit": 0.3, "probability": 0.8}
    project = after((1, 3, 0), select_tried_only=True, overdose=overdose)
    project = project.edit(trial=project.trial.edit(start=5, cohorts=1))
    found = recommend(project.with_cohorts(cohorts((5, 3, 3))))
    assert found.stop == Stop.NONE_ADMISSIBLE
    assert "Drug A a2 + Drug B b2 is closed. The probability of a DLT rate above 0.3" in " ".join(
        found.reasons
    )


def test_coherence_on_the_excess_scale_quotes_the_control_too():
    project = with_rules(load("paper-randomised"), coherent=True)
    project = project.edit(trial=project.trial.edit(target_scale="excess"))
    found = recommend(project.with_cohorts(cohorts((1, 3, 3, 2, 1))))
    assert "against 1/2 on the control" in found.arms[2].exclusions[0].reason
