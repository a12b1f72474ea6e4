"""A new BLRM's advice agrees with the counts, and a saved one keeps its own rules."""

import pytest

from poblrm.conduct import recommend
from poblrm.decision import Assessment, Policy
from poblrm.design_checks import design_behaviour
from poblrm.methods.blrm.doses import regimens_of
from poblrm.progress import finish
from poblrm.protocol.clauses import exclusion_clauses, stopping_clauses
from poblrm.trial import Stop
from support.blrm_cases import a_trial
from support.projects import cohorts

THREE_BY_THREE = ((100, 200, 400), (5, 10, 20))
FIXED_PARTNER = ((10, 20, 40, 80, 120), (100,))
PARTNER_OR_NONE = ((25, 50, 100, 200), (0, 240))
CLEAN_CLIMB = ((1, 3, 0), (4, 3, 0), (7, 3, 0), (8, 3, 0))

VERSION_2_RULES = {
    "overdose": {"limit": 0.4, "probability": 0.25},
    "eliminate": {"probability": 0.95},
    "select_tried_only": True,
    "hold_after_toxicity": True,
    "one_step": True,
    "cleared": {"patients": 3},
    "patients_before_stop": 6,
}


def new(levels=THREE_BY_THREE, **design):
    return a_trial(levels, target=0.3, cohorts=15, **design)


def saved(levels=THREE_BY_THREE):
    """Return a project whose design has only the keys that version 2 of the file has."""
    return new(levels, grid_order=False, rules=VERSION_2_RULES)


def advice(project, *rows):
    return recommend(project.with_cohorts(cohorts(*rows)))


@pytest.mark.parametrize("make", [new, saved])
def test_with_no_dlt_it_stays_at_the_top_and_selects_it(make):
    assert advice(make(), *CLEAN_CLIMB, (9, 15, 0)).tied == (9,)
    final = advice(make(), *CLEAN_CLIMB, (9, 33, 0))
    assert (final.tied, final.stop) == ((9,), Stop.SAMPLE_SIZE)
    # The closest estimate alone would have selected a combination with 3 patients.
    assert final.arm(7).toxicity.estimate > final.arm(9).toxicity.estimate
    assert final.reasons[-1].startswith("It has had 0/33 DLTs")


def test_choosing_the_closest_estimate_selects_the_top_too():
    assert advice(new(choose="closest"), *CLEAN_CLIMB, (9, 33, 0)).tied == (9,)


def test_only_a_design_that_keeps_to_the_grids_order_passes_over_a_likelier_low_dose():
    rows = (1, 3, 0), (4, 3, 0), (7, 3, 1), (8, 3, 0), (9, 15, 0), (9, 3, 1)
    without = advice(saved(), *rows)
    assert without.arm(7).bands.within > max(0.05, without.arm(9).bands.within)
    assert without.combination == 7
    assert advice(new(), *rows).combination == 9


@pytest.mark.parametrize(
    ("levels", "target"),
    [
        (THREE_BY_THREE, 0.3),
        (FIXED_PARTNER, 0.3),
        (PARTNER_OR_NONE, 0.3),
        (((1, 2), (1, 2, 3, 4)), 0.2),
    ],
)
def test_a_new_design_passes_the_check_and_climbs_to_the_top(levels, target):
    project = a_trial(levels, target=target, cohorts=15)
    assert finish(design_behaviour(project, project.design())) == []
    policy = Policy(project, project.design())
    state = policy.start()
    for _ in range(project.trial.cohorts):
        (answer,) = Assessment(policy, state).answers
        state = policy.after(state, *cohorts((answer.combination, 3, 0)))
    assert Assessment(policy, state).answers[0].combination == project.grid.size


def test_only_the_lowest_combination_stays_open_above_the_customary_bound():
    found = advice(new(), (1, 3, 1), (1, 3, 2))
    assert 0.25 < found.arm(1).p_overdose < 0.6
    assert (found.combination, found.stop) == (1, None)
    assert all("overdose" in {each.rule for each in arm.exclusions} for arm in found.arms[1:])
    assert found.reasons[0].startswith("With 3/6 DLTs at Drug A 100 + Drug B 5")
    assert advice(saved(), (1, 3, 1), (1, 3, 2)).stop == Stop.NONE_ADMISSIBLE


def test_it_stops_when_the_lowest_combination_is_too_toxic():
    assert advice(new(), (1, 3, 3)).stop == Stop.NONE_ADMISSIBLE
    # 6 in 12 are too few to eliminate it, so this stop is the model's.
    found = advice(a_trial(THREE_BY_THREE, target=0.3), (1, 3, 1), (1, 3, 2), (1, 3, 1), (1, 3, 2))
    assert found.stop == Stop.NONE_ADMISSIBLE
    assert [each.rule for each in found.arm(1).exclusions] == ["overdose"]
    assert found.reasons[-1].endswith("and the rule allows 0.6.")


def test_it_steps_down_after_two_dlts_in_three():
    assert advice(new(), (1, 3, 0), (4, 3, 2)).tied == (1,)


def test_a_partner_that_proves_toxic_is_dropped_unless_the_design_says_otherwise():
    rows = (1, 3, 0), (5, 3, 3)
    project = new(PARTNER_OR_NONE)
    assert regimens_of(project.grid)[4] == (25, 240)
    assert advice(project, *rows).tied == (1,)
    assert advice(saved(PARTNER_OR_NONE), *rows).stop == Stop.NONE_ADMISSIBLE


def test_a_drug_that_the_start_has_is_never_dropped():
    project = a_trial([[0, 10, 20], [0, 100]])
    doses = regimens_of(project.grid)
    found = advice(project, (1, 3, 0), (doses.index((10, 100)) + 1, 3, 2))
    assert [doses[arm.combination - 1] for arm in found.arms if arm.admissible] == [(10, 0)]


def test_the_protocol_states_both_bounds_and_that_a_drug_may_be_dropped():
    project = new(PARTNER_OR_NONE)
    setup, rules = project.setup(project.design()), project.design().rules
    clauses = [*exclusion_clauses(setup, rules), *stopping_clauses(setup, rules)]
    texts = {clause.name: clause.text for clause in clauses}
    assert "is above 0.25" in texts["Overdose control."]
    assert "Drug A 25 + Drug B 0" in texts["Overdose control at the lowest doses."]
    assert "above 0.6" in texts["Overdose control at the lowest doses."]
    assert "dropped again" in texts["Drugs given alone."]
