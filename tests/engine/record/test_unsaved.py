"""What one version of a record holds and another lacks."""

from poblrm.record.unsaved import lost_if_replaced, same_trial
from poblrm.record.writing import recorded, with_explanation
from support.projects import cohorts, load

ROWS = cohorts((1, 3, 0), (2, 3, 1), (4, 3, 2))


def entered(project, count, reason=""):
    return recorded(project, project.with_cohorts(ROWS[:count]), reason)


def starts(lines):
    return [line.split(":")[0] for line in lines]


def test_a_later_version_lacks_nothing_even_after_a_withdrawal():
    two = entered(entered(load("paper"), 1), 2)
    withdrawn = entered(two, 1, "wrong trial")
    assert (
        lost_if_replaced(two, withdrawn)
        == lost_if_replaced(two, two)
        == lost_if_replaced(load("paper"), two)
        == []
    )
    assert starts(lost_if_replaced(withdrawn, two)) == ["Cohort 2 withdrawn"]


def test_an_entry_counts_though_the_data_are_the_same():
    one = entered(load("paper"), 1)
    assert lost_if_replaced(with_explanation(one, "Checked."), one) == ["Explanation: Checked."]
    undone = entered(entered(one, 2), 1, "undo")
    assert starts(lost_if_replaced(undone, one)) == ["Cohort 2 entered", "Cohort 2 withdrawn"]


def test_cohorts_count_though_no_log_holds_them():
    typed = load("paper").with_cohorts(ROWS[:2])
    assert starts(lost_if_replaced(typed, None)) == ["Cohort 1 entered", "Cohort 2 entered"]
    assert lost_if_replaced(recorded(typed, typed), typed) == []
    assert starts(lost_if_replaced(entered(typed, 3), typed)) == ["Cohort 3 entered"]
    one = entered(load("paper"), 1)
    assert starts(lost_if_replaced(one.with_cohorts(ROWS[:2]), one)) == ["Cohort 2 entered"]


def test_a_trial_is_known_by_its_log():
    one = entered(load("paper"), 1)
    assert same_trial(one, entered(one, 2).edit(title="Renamed"))
    assert not same_trial(one, load("underway"))
    assert not same_trial(load("paper"), load("paper"))
