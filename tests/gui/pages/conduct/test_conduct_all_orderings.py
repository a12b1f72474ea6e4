"""A made-up trial under the POBLRM over all orderings, in the window and its report."""

import pytest

from poblrm.conduct import recommend
from poblrm.editing import new_project
from poblrm.progress import finish
from poblrm_gui.reports.meeting.report import meeting_report
from poblrm_gui.reports.model import Paragraph, Table
from support.window.conduct_page import Key, choose, click, press, underway, words

NOT_NEXT = (1, 2, 5)


@pytest.fixture
def trial():
    """Two clean cohorts, after which combinations 3 and 6 are equally good."""
    return underway(new_project((4, 3), model="poblrm-all"), (1, 3, 0), (2, 3, 0))


def test_the_banner_offers_both_steps_and_either_is_entered_without_a_reason(conduct, trial):
    advice = recommend(trial)
    (other,) = advice.reasonable
    user = conduct(trial)
    banner = words(user.page.banner).lower()
    assert "raise drug a to 3" in banner
    assert "raise drug b to 2" in banner
    form = user.page.side.entry.form
    choose(form.combination, other)
    assert not form.reason.isVisible()
    user.add(dlts=0)
    assert user.cohorts[-1].combination == other
    assert not any("recommended" in each for each in recommend(user.page.project).warnings)


def test_a_cell_that_is_only_not_next_does_not_look_closed_but_needs_a_reason(conduct, trial):
    user = conduct(trial)
    view = user.page.tabs.decision
    looks = view.grid.picture.looks
    assert {(looks[arm].hatched, looks[arm].badge) for arm in NOT_NEXT} == {(False, "")}
    assert [look.lines[-1] for look in looks.values()] == [
        f"{arm.bands.within:.0%} on target" for arm in recommend(trial).arms
    ]
    assert "(0.236 to 0.359)" in view.caption.text()
    assert words(view.closed).splitlines()[::2] == ["Not cleared: 4 and 7 to 12"]
    form = user.page.side.entry.form
    choose(form.combination, 2)
    assert (form.reason.isVisible(), form.closure.isVisible()) == (True, False)


def test_the_committee_may_decide_on_the_other_step_without_a_reason(conduct, trial):
    (other,) = recommend(trial).reasonable
    user = conduct(trial)
    user.page.side.entry.form.dlts.setFocus()
    press(Key.Key_D, control=True)
    dialog = user.dialog()
    choose(dialog.combination, 2)
    assert not dialog.closure.isVisible()
    choose(dialog.combination, other)
    assert dialog.combination.editor.currentText().endswith("(equally good)")
    click(dialog.confirm)
    user.come_back()
    decision = user.page.project.log.entries[-1].decision
    assert (decision.combination, decision.followed) == (other, True)


def test_a_what_if_names_the_other_step_and_gives_no_instruction(conduct, trial):
    user = conduct(trial)
    click(user.page.toolbar.what_if_button)
    user.wait()
    (other,) = recommend(trial).reasonable
    assert user.page.banner.offer.text() == f"{trial.grid.label(other)} would be equally good."


def test_the_report_offers_both_steps_with_their_chances(qapp, trial):
    advice = recommend(trial)
    blocks = finish(meeting_report(trial, advice, "trial.json")).blocks
    assert advice.offer in [block.lead for block in blocks if isinstance(block, Paragraph)]
    tables = [block for block in blocks if isinstance(block, Table)]
    column = list(tables[0].headers).index("On target")
    assert [row[column] for row in tables[0].rows] == [
        f"{advice.arm(arm).bands.within:.0%}" for arm in (1, 2, 3, 6)
    ]
    (closed,) = (table for table in tables if table.caption == "Why arms are closed.")
    assert [row[0] for row in closed.rows] == ["4 and 7 to 12"]
