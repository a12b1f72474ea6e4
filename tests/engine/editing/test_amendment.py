"""The preview of an amendment: the advice on both sides, with the arms matched by their doses."""

import pytest

from poblrm import editing
from poblrm.conduct import recommend
from poblrm.editing import new_project, preview_amendment
from support.projects import cohorts

TRIAL = new_project((2, 2)).with_cohorts(cohorts((1, 3, 0), (3, 3, 1)))
THREE_DRUGS = editing.add_factor(TRIAL, "Drug C", ["1", "2"], existing=1).project


@pytest.mark.parametrize(
    ("before", "edit", "pairs"),
    [
        (TRIAL, (editing.add_level, 0, "3"), "1:1 2:2 -:3 3:4 4:5 -:6"),
        (TRIAL, (editing.remove_level, 0, 1), "1:1 3:2 2:- 4:-"),
        (TRIAL, (editing.rename_level, 0, 1, "20"), "1:1 2:2 3:3 4:4"),
        (TRIAL, (editing.rename_factor, 0, "Drug X"), "1:1 2:2 3:3 4:4"),
        (TRIAL, (editing.move_level, 1, 0, 1), "3:1 4:2 1:3 2:4"),
        (TRIAL, (editing.set_left_out, (1, 0), True), "1:1 3:2 4:3 2:-"),
        (TRIAL, (editing.set_control, 1), "-:0 1:1 2:2 3:3 4:4"),
        (TRIAL, (editing.add_factor, "C", "12", "", 1), "-:1 -:2 -:3 -:4 1:5 2:6 3:7 4:8"),
        (THREE_DRUGS, (editing.remove_factor, 2, 1), "5:1 6:2 7:3 8:4 1:- 2:- 3:- 4:-"),
    ],
)
def test_arms_are_matched_by_their_doses(before, edit, pairs):
    change, *arguments = edit
    arms = preview_amendment(before, change(before, *arguments).project).arms
    shown = " ".join(f"{arm.before}:{arm.after}".replace("None", "-") for arm in arms)
    assert shown == pairs


def test_a_new_number_for_the_same_doses_is_no_change_of_advice():
    before = new_project(model="poblrm-all").with_cohorts(cohorts((1, 3, 0), (4, 3, 1)))
    preview = preview_amendment(before, editing.add_level(before, 0, "4").project)
    assert (preview.before.combination, preview.after.combination) == (4, 5)
    assert not preview.changes_advice


def test_an_untried_top_level_can_move_the_advice():
    clean = cohorts((1, 3, 0), (2, 3, 0), (5, 3, 0), (8, 3, 0), (9, 3, 0))
    before = new_project(model="poblrm-all").with_cohorts(clean)
    after = editing.add_level(before, 0, "4").project
    preview = preview_amendment(before, after)
    assert (preview.before, preview.after) == (recommend(before), recommend(after))
    old = before.grid.label(preview.before.combination)
    new = after.grid.label(preview.after.combination)
    assert (old, new) == ("Drug A 3 + Drug B 3", "Drug A 4 + Drug B 3")
    assert preview.changes_advice


def test_ending_the_trial_at_the_same_doses_changes_the_advice():
    before = new_project(model="boin").with_cohorts(cohorts((1, 3, 1)))
    preview = preview_amendment(before, before.edit(trial=before.trial.edit(cohorts=1)))
    assert preview.before.combination == preview.after.combination == 1
    assert preview.changes_advice
