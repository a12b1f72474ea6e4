"""Asks about every column that is not read, unless it is plainly harmless.

A column that is passed over could say that a patient is not evaluable, or had the control. A
*doubt* is a reason to suspect so, in words that follow the column's name: "may hold outcomes". It
stops the import until the user says what the column means, or that it is to be ignored.

Each function named `..._doubt` returns a doubt, or None if it has none. A heading's *ideas* stand
for sets of synonyms. The idea "unrelated" covers age, sex, response and the like.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date".
`layout.ask` adds a doubt to the table's problems, which the caller raises. A *flag* is a column of
yes and no.

`layout.guesses` has the role that was guessed for a column, even if that column is not read, and
`layout.chosen` the roles that the user gave. `layout.per_patient` says that a row is one patient,
and not a cohort's counts. A column's `values` are its different texts, without blanks. It `varies`
if its rows differ, `is_whole` if it holds only whole numbers, and `is_unique` if no two rows share
a value.

The idea "share" is a percentage or a rate, "subset" an analysis set such as "Per protocol", and
"detail" a description such as a grade. Where a column has several doubts, the "plainest" is the
first in the order in which they are tried here, from the most specific to the most general.
"""

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.dose_doubts import (
    control_doubt,
    dose_doubt,
    order_doubt,
    schedule_doubt,
    unit_doubt,
)
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.columns.outcome_doubts import (
    agrees_on_dlts,
    contradiction_doubt,
    is_second_dlt_flag,
    says_who_is_evaluable,
    unfinished_window_doubt,
    unreported_dlt_doubt,
)
from poblrm.tables.listings.columns.trial_columns import has_order, identifies_controls
from poblrm.tables.words.cell_words import yes_or_no
from poblrm.tables.words.meanings import Level

_LARGEST_COHORT = 30
"""A column with a number above this is not suspected of counting patients.

It is a rule of thumb, and no limit on the size of a cohort.
"""
# The doubt for a heading that has any of these ideas. If several entries fit, the first is used.
_DOUBT_BY_IDEAS = {
    ("control",): "seems to be about the control",
    ("evaluable", "excluded", "completed", "window", "subset"): "may say who is evaluable",
    ("pending", "ongoing"): "may say whose outcome is pending",
    ("backfill",): "may say who is backfill",
    ("dlt", "toxicity", "outcome", "status", "event"): "may hold outcomes",
    ("patients", "count", "treated", "enrolled"): "seems to count patients",
}


def ask_about_the_rest(layout: Layout, randomised: bool, ordered: bool = True) -> None:
    """Add to the table's problems the plainest doubt about each column that has one.

    `randomised` says that the trial has a control. `ordered` says that the rows' order and their
    grouping into cohorts matter, as they do not in the data of earlier trials.
    """
    for column in layout.columns:
        if not column.values or column in layout.chosen:
            continue
        if layout.role(column):
            doubt = _read_column_doubt(layout, column)
        else:
            doubt = _unread_column_doubt(layout, column, randomised, ordered)
        if doubt:
            layout.ask(column, doubt)


def _read_column_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt about a column of free words that is read, but says more than is taken."""
    role = layout.role(column)
    if role == "note":
        return control_doubt(layout, column) or contradiction_doubt(layout, column)
    if role in ("status", "cohort", "site"):
        return control_doubt(layout, column)
    return None


def _unread_column_doubt(
    layout: Layout, column: Column, randomised: bool, ordered: bool
) -> str | None:
    """Return the plainest doubt about a column that is not read."""
    if _was_outranked(layout, column):
        return None
    if doubt := control_doubt(layout, column):
        return doubt
    if layout.per_patient:
        if doubt := unreported_dlt_doubt(layout, column) or unfinished_window_doubt(layout, column):
            return doubt
        if is_second_dlt_flag(layout, column):
            if agrees_on_dlts(layout, column):
                return None
            return "gives other DLTs than the column that is read"
    order_rests_on_rows = ordered and not has_order(layout)
    doubt = order_doubt(layout, column) if order_rests_on_rows else None
    doubt = doubt or schedule_doubt(column) or unit_doubt(layout, column)
    if doubt or _is_about_something_else(layout, column):
        return doubt
    return (
        dose_doubt(layout, column)
        or _heading_doubt(layout, column)
        or contradiction_doubt(layout, column)
        or _values_doubt(layout, column, randomised, ordered)
    )


def _was_outranked(layout: Layout, column: Column) -> bool:
    """Return whether the column's role is known, and an earlier step chose not to read it.

    Such are the planned dose beside the actual one, and a second identifier.
    """
    if column not in layout.guesses:
        return False
    role = layout.guesses[column].role
    if isinstance(role, Level) or role in ("combination", "patient", "trial", "weight"):
        return True
    if layout.per_patient and role in ("patients", "treated"):
        return True
    # Otherwise it lost only if another column is read for its role. Columns of statuses do not
    # compete, so one that is not read has still to be looked at.
    return role != "status" and role in layout


def _is_about_something_else(layout: Layout, column: Column) -> bool:
    """Return whether the column plainly has no bearing on doses, outcomes or who is counted."""
    heading = column.heading
    if column.is_dates or heading.has_idea("date"):
        return True
    about_exclusion = "exclu" in "".join(heading.words)
    if about_exclusion or (heading.has_idea("dlt") and heading.has_idea("evaluable")):
        # A column about who is excluded or evaluable matters, unless it is only a percentage.
        return heading.has_idea("share")
    # Trials call a patient evaluable who had enough of the drugs and stayed long enough. So a yes
    # or no such as "Received planned dose" may say who is evaluable. It is harmless if another
    # column is read for that, unless it speaks of DLTs or the control.
    about_dosing = heading.has_idea("actual", "planned") or heading.has_word(
        "compliance", "intensity"
    )
    if (column.is_flag and about_dosing) or heading.has_idea("completed", "excluded"):
        if "evaluable" in layout and not heading.has_idea("dlt", "control"):
            return True
        if column.is_flag:
            return False
    if heading.ideas == ("type",) and not column.varies:
        return True  # Such as "Phase", with one value throughout.
    is_planned_size = (
        heading.has_idea("planned")
        and heading.has_idea("patients", "count")
        and not heading.factors
    )
    return is_planned_size or heading.has_idea("share", "unrelated", "detail")


def _heading_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt about a column whose heading has an idea that matters, among other words."""
    heading = column.heading
    if _changes_nothing(layout, column):
        return None
    if heading.has_idea("subset") and (says_who_is_evaluable(layout) or not column.varies):
        return None
    could_be_read = column.is_flag or column.is_fraction or _could_count_patients(layout, column)
    about_status = heading.has_idea("evaluable", "excluded", "pending", "backfill", "subset")
    if could_be_read or (about_status and not says_who_is_evaluable(layout)):
        for ideas, doubt in _DOUBT_BY_IDEAS.items():
            if heading.has_idea(*ideas):
                return doubt
    return None


def _changes_nothing(layout: Layout, column: Column) -> bool:
    """Return whether all rows have the harmless answer: yes to "Completed", no to "Excluded".

    The column must have a value.
    """
    if column.varies:
        return False
    heading = column.heading
    answer = yes_or_no(column.values[0])
    good_news = heading.has_idea("evaluable", "completed", "treated", "enrolled", "subset")
    if not good_news or heading.has_idea("not"):
        return answer is False
    # In a row per cohort, a 1 may be a count and not a yes.
    return answer is True and (layout.per_patient or not column.is_whole)


def _could_count_patients(layout: Layout, column: Column) -> bool:
    """Return whether the column has whole numbers, not all 0, of at most a cohort's size."""
    if not column.is_whole or (layout.per_patient and "patient" in layout):
        return False
    return 0 < max(column.numbers) <= _LARGEST_COHORT and not column.heading.has_idea("window")


def _values_doubt(layout: Layout, column: Column, randomised: bool, ordered: bool) -> str | None:
    """Return a doubt about what the values could be, under a heading that suggests no role."""
    if column in layout.guesses or _labels_rows(column):
        return None
    if column.heading.has_idea("subset") and says_who_is_evaluable(layout):
        return None
    if column.is_flag and (column.varies or (layout.per_patient and "dlt" not in layout)):
        return "is a yes or no that could change who is counted"
    if _could_count_patients(layout, column):
        # Small numbers could mean that each row is really several patients. That is ruled out if
        # the rows' outcomes are words such as "yes" and "no", or if no number here is above 1.
        outcomes_in_words = "dlt" in layout and not layout["dlt"].numbers
        if not (layout.per_patient and (outcomes_in_words or max(column.numbers) == 1)):
            return "has numbers that could count patients"
    if randomised and len(column.values) == 2 and not identifies_controls(layout):
        return "has two values, which could be the two arms"
    return _grouping_doubt(layout, column, ordered)


def _labels_rows(column: Column) -> bool:
    """Return whether the column only names or numbers the rows, as R and pandas do."""
    heading = column.heading
    is_first_and_unheaded = column.index == 0 and not column.text
    if column.is_unique and (heading.has_idea("row", "id") or is_first_and_unheaded):
        return True
    numbers = column.numbers
    counts_up = column.is_consecutive and min(numbers) <= 1 and numbers == sorted(numbers)
    # A column of just 1, 2, 3 could be the sizes of three cohorts. So it takes more than three
    # rows, or a heading such as "No.", to be sure that it numbers them.
    return counts_up and (heading.ideas == ("number",) or len(numbers) > 3)


def _grouping_doubt(layout: Layout, column: Column, ordered: bool) -> str | None:
    """Return a doubt about a column that puts every row in a group, with one dose to a group."""
    doses = layout.doses_by_row()
    has_blanks = len(column.filled) < len(doses)
    if has_blanks or column.is_unique or not column.determines(doses):
        return None
    # With more groups than doses, each group could be one patient with a row for each visit.
    if layout.per_patient and "patient" not in layout and len(column.values) > len(set(doses)):
        return "could name patients who have several rows"
    if ordered and "cohort" not in layout and column.is_whole:
        sizes = [column.numbers.count(value) for value in sorted(set(column.numbers))]
        # Numbers of cohorts would each come in several rows, apart from the last cohort's, which
        # may have only one patient so far.
        if min(sizes[:-1], default=0) > 1:
            return "has numbers that could be those of the cohorts"
    return None
