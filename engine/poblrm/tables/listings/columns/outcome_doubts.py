"""What a column that is not read may say against the outcomes that are.

The danger is a patient who is counted as having had no DLT, when another column shows that the
patient had one, is still in the DLT window, or is not evaluable.

Each function named `..._doubt` returns a *doubt*, or None if it has none. A doubt is a reason to
ask the user what the column means, in words that follow the column's name. A heading's *ideas*
stand for sets of synonyms. The idea "unrelated" covers age, sex, response and the like.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date". The
*DLT window* is the time for which a patient is watched for a DLT. A *backfill* cohort is an extra
one at a lower dose, beside those of the escalation.

`layout.per_patient` says that a row is one patient, whose outcome has the role "dlt". Otherwise a
row is a cohort's counts, and the role "patients" counts those who are evaluable. `words` is always
a cell's text in lower case and without punctuation.
"""

import re
from datetime import date

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Row, number, quoted
from poblrm.tables.words.cell_words import (
    NOT_EVALUABLE,
    PENDING,
    UNTREATED,
    is_missing,
    mentions_backfill,
    outcome_of,
    plain_words,
    status_of,
    yes_or_no,
)
from poblrm.trial import Outcome

_SHORTEST_WINDOW_DAYS = 21
"""A patient with fewer days in the trial may not have finished the DLT window.

The protocol's own window is not known here, so this stands in for it: one cycle of three weeks. It
only decides whether the user is asked.
"""
_LOWEST_DLT_GRADE = 3
"""A number below this, in a column that describes DLTs, is taken for a grade too mild for one.

Grade 3 is "severe" in the NCI's Common Terminology Criteria for Adverse Events.
"""
_MOST_WORDS_IN_A_LABEL = 3
"""Longer text is taken for a sentence that merely mentions backfill. A rule of thumb."""

# The subject of "pk pending" or "not evaluable for response", which is not the DLT.
_OTHER_SUBJECT = re.compile(r"\b(pk|scan|biopsy|response|efficacy|labs?|sdv)\b")
# "not evaluable", "was replaced", "dlt assessment pending" or "still in window". In a note,
# "replaced patient 3" and "alt pending" are about something else.
_STATUS_IN_A_NOTE = re.compile(
    r"(?:not|non|un|in) ?(?:dlt )?evaluable|(?:^|be |was )replaced$|replaced by|^excluded"
    r"|^pending$|(?:dlt|outcome) (?:\w+ )?pending|\bin (?:the )?(?:dlt )?window$|so far|^dlt$"
)
# A cohort's note such as "one patient pending", and not "decision pending".
_ABOUT_PATIENTS = re.compile("patient|subject|evaluable")
# With the heading's words run together, "followup" or "fudays".
_FOLLOW_UP = re.compile("follow|^fu(days|time)?$")
# With the heading's words run together, "datacutoff" or "extractiondate".
_CUT_OFF = re.compile("cutoff|extract")
# "days on study" or "treatment duration (days)".
_DAYS_IN_TRIAL = re.compile(r"(?=.*days).*(?:study|trial|treat|observ|expos|drug|since|duration)")


def says_who_is_evaluable(layout: Layout) -> bool:
    """Return whether the columns that are read have their own way to say who is not evaluable."""
    return _has_outcome(layout, "not-evaluable") or layout.has_any("evaluable", "not_evaluable")


def contradiction_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt about the first cell whose words the columns that are read do not bear out."""
    is_note = layout.role(column) == "note"
    for row, cell in zip(layout.table.rows, column.cells, strict=True):
        words = plain_words(cell.text)
        doubt = f"says {quoted(cell.text)} in row {row.number}"
        if column.varies and _is_unmarked_backfill(layout, row, cell.text):
            return doubt
        if layout.per_patient:
            if _has_no_dlt(layout, row) and _contradicts_no_dlt(layout, column, words, is_note):
                return f"{doubt}, of a patient who is counted as having had no DLT"
        elif _contradicts_counts(layout, words, is_note):
            return doubt
    return None


def _is_unmarked_backfill(layout: Layout, row: Row, text: str) -> bool:
    """Return whether the text labels a row as backfill or expansion, which nothing else does."""
    if "backfill" in layout or mentions_backfill(layout.text(row, "cohort")):
        return False
    words = plain_words(text)
    is_label = len(words.split()) <= _MOST_WORDS_IN_A_LABEL
    return is_label and (mentions_backfill(text) or words.endswith("expansion"))


def _contradicts_counts(layout: Layout, words: str, is_note: bool) -> bool:
    """Return whether a cohort's words speak of patients for whom its counts do not allow.

    For example, the words say "one pending", but no column counts who is pending. `is_note` says
    that they come from a column of notes, which may be about anything and so must mention patients.
    """
    if is_note and (not _ABOUT_PATIENTS.search(words) or _counts_only_the_evaluable(layout)):
        return False
    if PENDING.search(words) and "pending" not in layout:
        return True
    allowed_for = "patients" in layout or _counts_only_the_evaluable(layout)
    if NOT_EVALUABLE.search(words) and not allowed_for:
        return True
    return bool(UNTREATED.search(words))


def _counts_only_the_evaluable(layout: Layout) -> bool:
    """Return whether the listing's counts plainly leave out those who are not evaluable."""
    if "patients" in layout and (
        layout["patients"].heading.has_idea("evaluable") or "treated" in layout
    ):
        return True
    return "not_evaluable" in layout or ("dlts" in layout and layout["dlts"].is_fraction)


def _contradicts_no_dlt(layout: Layout, column: Column, words: str, is_note: bool) -> bool:
    """Return whether a cell's words suggest that its patient should not count as "no DLT"."""
    if layout.has_any("evaluable", "not_evaluable") or _OTHER_SUBJECT.search(words):
        return False
    if UNTREATED.search(words):
        return True
    if is_note:
        return bool(_STATUS_IN_A_NOTE.search(words))
    if words == "dlt" or NOT_EVALUABLE.search(words) or PENDING.search(words):
        return True
    # Most patients leave a trial in the end, so a reason for leaving casts no doubt.
    if column.heading.has_idea("reason", "study"):
        return False
    # "Active" is a word for "ongoing", but it may also name the arm that is not the control.
    return words != "active" and status_of(words) in ("ongoing", "left")


def is_second_dlt_flag(layout: Layout, column: Column) -> bool:
    """Return whether the column is another yes or no about DLTs, such as a second opinion."""
    heading = column.heading
    about_more = heading.has_idea(
        "evaluable", "not", "completed", "window", "assessment", "pending", "control"
    )
    return "dlt" in layout and column.is_flag and heading.has_idea("dlt") and not about_more


def agrees_on_dlts(layout: Layout, column: Column) -> bool:
    """Return whether a second yes or no about DLTs is consistent with the one that is read."""
    heading = column.heading
    # A narrower question, such as "Dose reduced for a DLT", may have a no for a patient who had a
    # DLT. "Investigator" has the idea "unrelated" too, but "Investigator's DLT" asks the same
    # question, and so must agree.
    is_narrower = heading.has_idea("unrelated", "excluded", "detail") and not heading.has_word(
        "investigator"
    )
    for own_cell, read_cell in zip(column.cells, layout["dlt"].cells, strict=True):
        own = yes_or_no(own_cell.text)
        read = yes_or_no(read_cell.text)
        if own is True and read is False:
            return False
        if own is False and read is True and not is_narrower:
            return False
    return True


def unreported_dlt_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt if a DLT has a date or a description, for a patient said to have had none."""
    heading = column.heading
    describes_dlt = heading.has_idea("dlt") and heading.has_idea("date", "detail", "type")
    if not describes_dlt or not set(heading.ideas) <= {"dlt", "date", "detail", "type", "first"}:
        return None
    # A patient with several rows may have the DLT in one, and its description in all.
    with_other_outcome = {
        layout.text(row, "patient") for row in layout.table.rows if not _has_no_dlt(layout, row)
    }
    with_other_outcome.discard("")
    for row, text in _values_with_no_dlt(layout, column):
        grade = number(text)
        is_mild = grade is not None and grade < _LOWEST_DLT_GRADE
        says_none = outcome_of(text) == "no-dlt"
        if not (is_mild or says_none or layout.text(row, "patient") in with_other_outcome):
            return f"describes a DLT in row {row.number}, whose patient is said to have had none"
    return None


def unfinished_window_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt if nobody is said to be pending, but the column suggests that some are."""
    if _has_outcome(layout, "pending") or layout.has_any("evaluable", "pending"):
        return None
    if _shows_unfinished_window(layout, column):
        return "may show that some patients have not finished the DLT window"
    return None


def _shows_unfinished_window(layout: Layout, column: Column) -> bool:
    """Return whether those with no DLT have unequal or short follow-up, or a window still open."""
    heading = column.heading
    if column.numbers and _FOLLOW_UP.search("".join(heading.words)):
        follow_ups = {text for _, text in _values_with_no_dlt(layout, column)}
        return len(follow_ups) > 1
    if column.numbers and _DAYS_IN_TRIAL.search(column.name.casefold()):
        days = [number(text) for _, text in _values_with_no_dlt(layout, column)]
        return any(each is not None and each < _SHORTEST_WINDOW_DAYS for each in days)
    if heading.has_idea("window") and heading.has_word("end", "ends", "closes"):
        cut_off = _cut_off_date(layout)
        for _, text in _values_with_no_dlt(layout, column):
            possible_ends = column.dates.options(text).values()
            if possible_ends and min(possible_ends) > cut_off:
                return True
    return False


def _cut_off_date(layout: Layout) -> date:
    """Return the latest date on which the listing says that it was made, or else today's."""
    dates: list[date] = []
    for column in layout.columns:
        if _CUT_OFF.search("".join(column.heading.words)):
            for text in column.values:
                dates.extend(column.dates.options(text).values())
    return max(dates, default=date.today())


def _has_outcome(layout: Layout, outcome: Outcome) -> bool:
    """Return whether the column of patients' outcomes has this one in some row."""
    return "dlt" in layout and layout["dlt"].any(lambda text: outcome_of(text) == outcome)


def _has_no_dlt(layout: Layout, row: Row) -> bool:
    """Return whether the row's outcome is plainly "no DLT", and not blank or pending."""
    return outcome_of(layout.text(row, "dlt")) == "no-dlt"


def _values_with_no_dlt(layout: Layout, column: Column) -> list[tuple[Row, str]]:
    """Return each row whose outcome is "no DLT" and which has a value here, with that value."""
    return [
        (row, cell.text)
        for row, cell in zip(layout.table.rows, column.cells, strict=True)
        if _has_no_dlt(layout, row) and not is_missing(cell.text)
    ]
