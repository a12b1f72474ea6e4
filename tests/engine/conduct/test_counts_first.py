"""The advice follows the patients' counts, and warns where it or an estimate goes against them."""

import pytest
from scipy.stats import binomtest

from poblrm.conduct import recommend
from poblrm.editing.starter import new_project, project_on
from poblrm.methods.registry import METHODS
from poblrm.project import Project
from poblrm.trial import Cohort
from support.grids import is_below
from support.histories import advice_after, history
from support.projects import cohorts, with_rules

VERSION_2_RULES = {
    "eliminate": {"probability": 0.95},
    "select_tried_only": True,
    "hold_after_toxicity": True,
    "one_step": True,
    "cleared": {"patients": 3},
    "patients_before_stop": 6,
}


def new(model="poblrm", **trial):
    return new_project((4, 3), model=model, **trial)


def saved(model="poblrm"):
    """Return a project as version 2 wrote it, with the safe rules of that version."""
    data = new(model).model_dump(mode="json") | {"version": 2}
    data["designs"][0]["rules"] = VERSION_2_RULES
    return Project.parse(data)


def warnings_with(words, advice):
    return [warning for warning in advice.warnings if words in warning]


@pytest.mark.parametrize(
    ("model", "text"),
    [
        ("pocrm", "1:0 2:0 6:2"),
        ("blrm2", "1:0 5:2"),
        ("poblrm", "1:0 2:0 6:2 5:0 9:0 6:2 2:3"),
        *((model, "1:0 2:0 6:2/2") for model in METHODS),
    ],
)
def test_a_new_design_steps_down_after_too_many_dlts(model, text):
    project = new(model)
    advice = advice_after(project, text)
    current = history(text)[-1].combination
    assert all(is_below(project.grid, choice, current) for choice in advice.tied)
    assert warnings_with("Yet the advice", advice) == []


@pytest.mark.parametrize("make", [new, saved])
@pytest.mark.parametrize("model", ["poblrm", "pocrm"])
def test_a_replacement_entered_as_a_new_cohort_does_not_lift_the_hold(make, model):
    project = make(model)
    short = Cohort(combination=2, patients=2, dlts=1, not_evaluable=1)
    apart = recommend(project.with_cohorts((*history("1:0"), short, *history("2:0/1"))))
    together = advice_after(project, "1:0 2:1")
    assert (apart.combination, apart.tied) == (together.combination, together.tied)
    assert {arm.combination for arm in apart.arms if not arm.objections} == {1, 2}


@pytest.mark.parametrize("make", [new, saved])
def test_a_pending_replacement_raises_no_drug_in_any_ending(make):
    advice = advice_after(make(), "1:0 2:1/2 2:0/0+1")
    assert set(advice.pending.combinations) <= {1, 2}


@pytest.mark.parametrize(
    ("target", "text", "quoted"),
    [
        (0.05, "1:2/2", "2 of 2 patients had a DLT, which is well over the target of 5%"),
        (0.6, "1:3", "3 of 3 patients had a DLT, which is well over the target of 60%"),
    ],
)
def test_keeping_the_lowest_doses_after_high_counts_quotes_them(target, text, quoted):
    advice = advice_after(new(target=target), text)
    assert advice.combination == 1
    assert warnings_with("Yet the advice", advice) == [
        f"On Drug A 1 + Drug B 1, {quoted}. Yet the advice keeps these doses, as the grid has none "
        "lower."
    ]


def test_a_saved_design_still_keeps_after_two_in_three_and_warns():
    advice = advice_after(saved("pocrm"), "1:0 2:0 6:2")
    assert advice.combination == 6
    (warning,) = warnings_with("2 of 3 patients had a DLT", advice)
    assert warning.endswith("Yet the advice keeps these doses.")
    assert "staying at a combination with too many DLTs" in advice.shortfall


def test_turning_to_the_other_drug_after_a_toxic_start_quotes_the_counts():
    whole = new()
    project = project_on(whole.grid.edit(left_out=[["1", "1"]]), whole.trial, None)
    advice = advice_after(project, "1:3")
    assert project.grid.label(advice.combination) == "Drug A 1 + Drug B 2"
    assert warnings_with("Yet the advice", advice) == [
        "On Drug A 2 + Drug B 1, 3 of 3 patients had a DLT, which is well over the target of 30%. "
        "Yet the advice raises Drug B."
    ]


def test_a_rise_straight_after_a_bad_cohort_quotes_that_cohort():
    advice = advice_after(new("boin"), "1:0/9 1:2")
    assert advice.combination in (2, 5)
    assert len(warnings_with("last cohort on Drug A 1 + Drug B 1, 2 of 3 patients", advice)) == 1


@pytest.mark.parametrize("seed", range(4))
def test_going_back_to_two_dlts_in_two_quotes_them_whichever_offer_is_named_first(seed):
    rows = (1, 3, 0), (2, 2, 1), (1, 1, 0), (5, 3, 0), (6, 2, 2), (5, 2, 0)
    project = new("poblrm-all", target=0.25).edit(seed=seed)
    advice = recommend(project.with_cohorts(cohorts(*rows)))
    assert advice.tied == (6, 9)
    (warning,) = warnings_with("On Drug A 2 + Drug B 2, ", advice)
    assert warning.endswith("gives it again." if advice.combination == 6 else "as equally good.")


def test_a_return_to_or_past_a_clearly_toxic_combination_quotes_its_counts():
    advice = advice_after(with_rules(new_project((4,), model="boin")), "1:0 2:3 1:0")
    assert advice.combination == 2
    assert len(warnings_with("3 of 3 patients had a DLT, which is well over", advice)) == 1


@pytest.mark.parametrize("text", ["1:1", "1:1/1", "1:0 2:2/6", "1:0 2:0 6:1", "1:0 2:2 1:0"])
@pytest.mark.parametrize("model", ["poblrm", "poblrm-all", "boin"])
def test_ordinary_counts_bring_no_warning_about_them(model, text):
    assert warnings_with("had a DLT", advice_after(new(model), text)) == []


@pytest.mark.parametrize(("control_dlts", "warns"), [(0, True), (5, False)])
def test_on_the_excess_scale_the_counts_are_judged_beside_the_control(control_dlts, warns):
    trial = new().trial.edit(target=0.2, target_scale="excess", control={"cohort_size": 9})
    project = with_rules(project_on(new().grid, trial, None), hold_after_toxicity=True)
    advice = recommend(project.with_cohorts(cohorts((1, 4, 2, 9, control_dlts))))
    assert advice.combination == 1
    assert bool(warnings_with("20 points over the control's", advice)) == warns


TOXIC_THEN_CLEAN = "1:0 2:0 6:3 2:0/18 5:0/18"


@pytest.mark.parametrize("text", [TOXIC_THEN_CLEAN, "1:9/12 2:0/12", "1:0 2:1 6:2/6"])
@pytest.mark.parametrize("model", METHODS)
def test_every_estimate_outside_the_exact_interval_of_its_counts_is_named(model, text):
    project = with_rules(new(model))
    advice = advice_after(project, text)
    expected = []
    for arm in advice.arms:
        if arm.patients:
            low, high = binomtest(arm.dlts, arm.patients).proportion_ci(0.95, "exact")
            if not low <= arm.toxicity.estimate <= high:
                side = "low" if arm.toxicity.estimate < low else "high"
                counts = f"{project.grid.label(arm.combination)}, {arm.dlts} of {arm.patients}"
                expected.append((f"On {counts}", f"too {side} here."))
    warnings = warnings_with("yet its toxicity is estimated", advice)
    assert len(warnings) == len(expected)
    for warning, (start, end) in zip(warnings, expected, strict=True):
        assert (warning.startswith(start), warning.endswith(end)) == (True, True)


def test_conflicts_are_found_in_both_directions():
    advice = advice_after(with_rules(new("boin")), "1:9/12 2:0/12")
    assert [each.split()[-2] for each in warnings_with("estimated at", advice)] == ["low", "high"]


@pytest.mark.parametrize("model", METHODS)
def test_the_target_is_not_called_unreached_after_an_elimination(model):
    assert warnings_with("never reached", advice_after(new(model), TOXIC_THEN_CLEAN)) == []


@pytest.mark.parametrize(
    ("text", "quoted"), [(TOXIC_THEN_CLEAN, "3 of 3"), ("1:0 2:0 6:2 10:0/12 11:0/24", "2 of 3")]
)
def test_low_estimates_beside_a_toxic_combination_quote_its_counts(text, quoted):
    advice = advice_after(saved(), text)
    assert warnings_with("never reached", advice) == []
    (warning,) = warnings_with("may be below the target", advice)
    assert f"{quoted} patients on Drug A 2 + Drug B 2 had a DLT" in warning
    assert len(warnings_with(f"{quoted} patients had a DLT, yet its toxicity", advice)) == 1


@pytest.mark.parametrize("model", ["poblrm", "poblrm-all"])
def test_toxic_backfill_below_the_advice_is_quoted(model):
    backfill = Cohort(combination=2, patients=2, dlts=2, backfill=True)
    advice = recommend(new(model).with_cohorts([*history("1:0 2:0 3:0"), backfill]))
    assert is_below(new(model).grid, 2, advice.combination)
    (warning,) = warnings_with("2 of 5 patients had a DLT, which is well over", advice)
    assert warning.endswith("goes above it.")


def test_a_trial_of_nothing_but_backfill_is_questioned():
    backfill = Cohort(combination=2, patients=3, dlts=2, backfill=True)
    assert warnings_with("marked as backfill", recommend(new().with_cohorts([backfill])))
    after_a_cohort = recommend(new().with_cohorts([*history("1:0"), backfill]))
    assert warnings_with("marked as backfill", after_a_cohort) == []


def test_a_low_selection_is_named_even_if_an_eliminated_dose_has_a_high_estimate():
    advice = advice_after(new("poblrm-all"), "1:0 2:0 6:3 2:0/36")
    assert advice.arm(6).toxicity.estimate > advice.band[0]
    assert len(warnings_with("may be below the target", advice)) == 1


def test_the_reasons_say_when_the_last_cohort_was_lost():
    lost = Cohort(combination=2, patients=0, dlts=0, not_evaluable=3)
    advice = recommend(new("poblrm-all").with_cohorts([*history("1:0"), lost]))
    assert advice.reasons[0].startswith("Nobody in the last cohort was evaluable")
    assert advice.reasons[0].endswith("on Drug A 1 + Drug B 1.")
