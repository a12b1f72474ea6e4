"""The four rules on the counts, against their wording, and cohorts made up by replacements."""

import random

import pytest

from poblrm.conduct import Part, recommend
from poblrm.decision import Assessment, Policy
from poblrm.trial import Stop
from support.grids import is_below, make_grid, make_project, random_grid
from support.projects import cohorts, with_rules

# BOIN's published boundaries for a target of 0.3.
LOW, HIGH = 0.236491, 0.358519
SQUARE = make_project(make_grid((3, 3)), "pocrm")
OTHERS = {"eliminate": {"probability": 0.95}, "hold_after_toxicity": True, "one_step": True}


def open_after(project, rows, **rules):
    policy = Policy(project, project.designs[0].edit(rules=rules))
    closing = Assessment(policy, policy.replay(cohorts(*rows))[-1]).closing_rules()
    return {arm for arm, keys in closing.items() if not keys}


def as_worded(rule, grid, rows, is_open):
    """Return what the rule leaves of the combinations that the other rules left open."""
    current, _, last_dlts = rows[-1]
    n, y = (sum(row[at] for row in rows if row[0] == current) for at in (1, 2))
    below = {c for c in is_open if is_below(grid, c, current)}
    stay = {current} & is_open or is_open
    if rule == "step_down":
        return below or stay if y >= 2 and y / n >= HIGH else is_open
    if rule == "no_retreat":
        return is_open - below if not last_dlts and y / n <= LOW and current in is_open else is_open
    if y / n >= HIGH or current not in is_open:
        return {c for c in below if not any(is_below(grid, c, d) for d in below)} or stay
    above = [c for c in range(1, grid.size + 1) if is_below(grid, current, c)]
    steps = {c for c in above if not any(is_below(grid, d, c) for d in above)}
    return steps & is_open or stay if y / n <= LOW else stay


@pytest.mark.parametrize("rule", ["step_down", "no_retreat", "decision_table"])
@pytest.mark.parametrize("seed", range(6))
def test_a_rule_does_as_it_is_worded_on_any_history(rule, seed):
    rng = random.Random(seed)
    grid = random_grid(rng, 12)
    project = make_project(grid, "pocrm", start=grid.lowest[0])
    narrowed = 0
    for _ in range(40):
        arms = rng.choices(range(1, grid.size + 1), k=3)
        rows = [(rng.choice(arms), 3, rng.choice([0, 0, 0, 1, 2, 3])) for _ in range(5)]
        others = rng.choice([{}, OTHERS, {"eliminate": OTHERS["eliminate"]}])
        before = open_after(project, rows, **others)
        after = open_after(project, rows, **others, **{rule: True})
        assert after == as_worded(rule, grid, rows, before)
        assert bool(after) == bool(before)
        narrowed += after != before
    assert narrowed or not grid.below.any()


def test_the_rules_on_moving_spare_the_final_selection():
    rules = {"step_down": True, "no_retreat": True, "decision_table": True}
    assert len(open_after(SQUARE, [(1, 39, 0), (5, 6, 3)], **rules)) == 9


def test_a_combination_with_half_dlts_is_selected_only_if_nothing_else_can_be():
    rules = {"select_tried_only": True, "select_below_half": True, "select_min_patients": 6}
    assert open_after(SQUARE, [(1, 3, 0), (2, 40, 20), (4, 2, 1)], **rules) == {1, 4}
    assert open_after(SQUARE, [(1, 3, 0), (2, 42, 20)], **rules) == {2}
    assert open_after(SQUARE, [(1, 45, 23)], **rules) == {1}
    assert len(open_after(SQUARE, [(1, 3, 0), (2, 6, 3)], **rules)) == 9


def test_an_early_end_does_not_select_it_either():
    rules = {"decision_table": True, "stop_at_patients": 12}
    line = make_project(make_grid((3,)), "pocrm").with_cohorts(cohorts((2, 12, 6), (1, 3, 0)))
    assert recommend(with_rules(line, **rules)).stop == Stop.ENOUGH_AT_ARM
    assert recommend(with_rules(line, **rules, select_below_half=True)).stop is None


def test_they_never_close_the_control_and_are_not_in_force_on_the_excess_scale():
    rules = {"step_down": True, "no_retreat": True, "decision_table": True}
    randomised = make_project(make_grid((3, 3)), "pocrm", control={"cohort_size": 1})
    assert open_after(randomised, [(5, 3, 2)], **rules) == {0, 2, 4}
    assert open_after(randomised, [(5, 3, 0)], **rules) == {0, 6, 8}
    assert open_after(randomised, [(5, 3, 2), (0, 3, 0)], **rules) == {0, 2, 4}
    excess = with_rules(randomised).edit(trial=randomised.trial.edit(target_scale="excess"))
    assert len(open_after(excess, [(5, 3, 2)], **rules)) == 10


def test_an_arm_that_is_only_steered_away_from_is_not_shown_as_closed():
    project = make_project(make_grid((3, 3)), "poblrm-all")
    advice = recommend(project.with_cohorts(cohorts((1, 3, 0), (2, 3, 1))))
    assert [advice.part(c) for c in (1, 2, 3)] == [Part.NOT_NEXT, Part.RECOMMENDED, Part.CLOSED]


@pytest.mark.parametrize(
    ("parts", "held"),
    [
        ([(2, 2, 1), (2, 1, 0)], True),
        ([(2, 1, 1), (2, 1, 0), (2, 1, 0)], True),
        ([(2, 2, 0), (2, 1, 1)], True),
        ([(2, 2, 0), (2, 1, 0)], False),
        ([(2, 2, 1), (2, 2, 0)], False),
        ([(2, 2, 1), (2, 1, 0), (2, 1, 0)], False),
        ([(4, 2, 1), (2, 1, 0)], False),
    ],
)
def test_a_replacement_belongs_to_the_cohort_that_it_makes_up(parts, held):
    still_open = open_after(SQUARE, [(1, 3, 0), *parts], hold_after_toxicity=True)
    assert still_open == ({1, 2} if held else set(range(1, 10)))


def test_a_made_up_cohort_is_toxic_if_its_last_part_is_and_the_reason_quotes_that():
    project = with_rules(SQUARE.edit(trial=SQUARE.trial.edit(cohort_size=6)), coherent=True)
    for parts, counts in (([(2, 4, 0), (2, 2, 1)], "1/2"), ([(2, 5, 2), (2, 1, 0)], "2/6")):
        (exclusion,) = recommend(project.with_cohorts(cohorts(*parts))).arm(3).exclusions
        assert exclusion.reason.startswith(f"After {counts} DLTs")
