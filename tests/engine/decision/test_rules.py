import numpy as np
import pytest

from poblrm.conduct import recommend
from poblrm.trial.stops import Stop
from support.plain.rules import plain_exclusions
from support.projects import cohorts, load, with_rules
from support.random_trials import random_cohorts, random_project, random_rules


def decide(*rows, project="paper", design=None, **rules):
    return recommend(with_rules(load(project), design, **rules).with_cohorts(cohorts(*rows)))


def admissible(found):
    return [arm.combination for arm in found.arms if arm.admissible]


def test_the_first_cohort_goes_to_the_start_whatever_the_rules():
    strict = {"overdose": {"limit": 0.1, "probability": 0.01}, "stop_lowest": {"probability": 0.01}}
    project = with_rules(load("paper"), no_skipping=True, **strict)
    found = recommend(project.edit(trial=project.trial.edit(start=5)))
    assert (found.combination, found.tied, found.stop) == (5, (5,), None)


def test_without_rules_one_clean_cohort_jumps_several_levels():
    assert set(decide((1, 3, 0)).tied) - {2, 4}


def test_no_skipping_opens_one_level_of_one_factor():
    assert admissible(decide((1, 3, 0), no_skipping=True)) == [1, 2, 4]
    assert admissible(decide((5, 3, 0), no_skipping=True)) == [1, 2, 3, 4, 5, 6, 7, 8]


def test_coherent_holds_after_a_cohort_that_reaches_the_target_and_no_longer():
    assert admissible(decide((5, 10, 3), coherent=True)) == [1, 2, 3, 4, 5, 7]
    assert len(admissible(decide((5, 10, 2), coherent=True))) == 9
    assert len(admissible(decide((5, 3, 2), (1, 3, 0), coherent=True))) == 9


def test_a_toxic_cohort_on_the_control_stays_there_and_does_not_stop_the_trial():
    found = decide((1, 3, 0, 1, 0), (0, 3, 2, 1, 0), project="paper-randomised", coherent=True)
    assert (found.combination, found.stop) == (0, None)


def test_elimination_is_for_good():
    rule = {"eliminate": {"probability": 0.95}}
    found = decide((1, 3, 0), (2, 3, 3), (2, 30, 0), **rule)
    assert admissible(found) == [1, 4, 7]
    assert (
        found.arms[8]
        .exclusions[0]
        .reason.startswith(
            "Drug A a2 + Drug B b1 had 3/3 DLTs after cohort 2, so it and all above it are out"
        )
    )
    assert len(admissible(decide((2, 2, 2), **rule))) == 9


def test_a_probability_equal_to_its_threshold_does_not_eliminate():
    project = with_rules(load("paper"), eliminate={"probability": 1 - 0.5**4})
    project = project.edit(trial=project.trial.edit(target=0.5)).with_cohorts(cohorts((1, 3, 3)))
    assert recommend(project).stop is None


@pytest.mark.parametrize(
    ("rule", "stop"),
    [
        ({"stop_lowest": {"probability": 0.8}}, Stop.LOWEST_TOO_TOXIC),
        ({"eliminate": {"probability": 0.95}}, Stop.NONE_ADMISSIBLE),
        ({"overdose": {"limit": 0.33, "probability": 0.25}}, Stop.NONE_ADMISSIBLE),
    ],
)
def test_a_stop_for_toxicity_selects_nothing_and_comes_before_the_other_stops(rule, stop):
    found = decide((1, 45, 40), stop_at_patients=3, **rule)
    assert (found.combination, found.tied, found.stop) == (None, (None,), stop)
    assert "the rule allows" in " ".join(found.reasons)


def test_stop_at_patients_selects_the_recommended_arm():
    rows = (1, 3, 0), (2, 12, 4), (4, 6, 5), (3, 6, 5)
    going = decide(*rows, stop_at_patients=13)
    enough = going.arms[going.combination - 1].patients
    assert decide(*rows, stop_at_patients=enough + 1).stop is None
    found = decide(*rows, stop_at_patients=enough)
    assert (found.combination, found.stop) == (going.combination, Stop.ENOUGH_AT_ARM)


def test_the_control_share_does_not_count_towards_the_sample_size():
    assert decide((1, 44, 2, 30, 0), project="paper-randomised").stop is None
    assert decide((1, 42, 2), (0, 3, 0), project="paper-randomised").stop == Stop.SAMPLE_SIZE


def test_only_the_final_selection_is_among_tried_combinations():
    assert decide((1, 44, 0), select_tried_only=True).combination != 1
    assert decide((1, 45, 0), select_tried_only=True).combination == 1


@pytest.mark.parametrize(("rows", "wanted"), [([(1, 3, 3)], 1), ([(9, 6, 0), (1, 3, 1)], 9)])
def test_a_flat_fit_goes_to_the_lowest_or_the_highest(rows, wanted):
    found = decide(*rows, design="POBLRM-pseudo")
    assert len({arm.toxicity.estimate for arm in found.arms}) == 1
    assert found.tied == (wanted,)


@pytest.mark.parametrize("seed", range(170))
def test_no_recommendation_breaks_a_rule(seed):
    rng = np.random.default_rng(seed)
    model = ("normal-mean", "pseudo-mode", "pocrm")[seed % 3]
    project = random_project(rng, model, sigmas=(0.5, 1, 2), rules=True)
    if seed >= 150:
        project = with_rules(load("paper"), "2BLRM", **random_rules(rng, excess=False))
    project = project.with_cohorts(random_cohorts(rng, project, rng.integers(1, 20)))
    design, trial = project.designs[0], project.trial
    rules, found = design.rules, recommend(project)
    arms = {arm.combination: arm for arm in found.arms}

    barred = plain_exclusions(project, rules, {c: arm.p_overdose for c, arm in arms.items()})
    assert {c: {each.rule for each in arm.exclusions} for c, arm in arms.items()} == barred
    assert found.combination in found.tied

    bare = project.edit(designs=[design.edit(rules={})])
    at_lowest = recommend(bare).arms[project.arms.index(1)].p_overdose
    held = {"coherent"} if project.conduct.cohorts[-1].combination == 0 else set()
    if rules.stop_lowest and at_lowest > rules.stop_lowest.probability:
        assert (found.combination, found.stop) == (None, Stop.LOWEST_TOO_TOXIC)
    elif all(barred[c] - held for c in arms if c):
        assert (found.combination, found.stop) == (None, Stop.NONE_ADMISSIBLE)
    else:
        goal = trial.target + trial.excess * found.arms[0].toxicity.estimate
        gaps = {c: abs(arm.toxicity.estimate - goal) for c, arm in arms.items() if not barred[c]}
        assert gaps[found.combination] == pytest.approx(min(gaps.values()), abs=1e-8)
        done = sum(cohort.patients for cohort in project.conduct.cohorts) >= trial.sample_size
        enough = arms[found.combination].patients >= (rules.stop_at_patients or np.inf)
        assert found.stop == (Stop.SAMPLE_SIZE if done else Stop.ENOUGH_AT_ARM if enough else None)

    if seed % 5 == 0:
        backwards = dict(reversed(rules.model_dump().items()))
        assert recommend(project.edit(designs=[design.edit(rules=backwards)])) == found
