"""Settles which of a listing's columns give its outcomes, in this trial or an earlier one.

A row per patient needs the role "dlt", which is that patient's outcome. A row per cohort needs
"dlts" and a count of patients. A column whose role does not suit the kind of row is *released*, so
that it is not read. If it could matter, `layout.ask` raises a doubt: the user must say what it is.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date". A
guessed role has a *rank*, which is above 0 if the heading is a plain one for it. A heading's
*ideas* stand for sets of synonyms: "Subjects" and "Pts" both have the idea "patients".

`layout.used` holds the columns that are read, as a list for each role, and `layout[role]` is the
first of them. The role "patients" counts those who are evaluable, "treated" all who were dosed, and
"no_dlts" those without a DLT. A "status" column has words such as "Ongoing" or "Withdrew". A *flag*
is a column of yes and no, and a *worded* flag is one that is not written as 1 and 0.
"""

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import quoted
from poblrm.tables.words.cell_words import status_of

CONTROL_COUNTS = (
    "control_patients",
    "control_dlts",
    "control_treated",
    "control_not_evaluable",
    "control_pending",
)

_PLAIN_HEADINGS = ("patients", "n", "npatients", "numberofpatients", "noofpatients", "subjects")
"""Headings that are taken to count the evaluable patients, as in this program's own tables."""


def fit_outcomes(layout: Layout) -> None:
    """Keep the columns of outcomes and counts that suit the kind of row, and ask about others."""
    statuses = [each for each in layout.release("status") if _gives_statuses(layout, each)]
    if layout.per_patient:
        _fit_patient_outcomes(layout, statuses)
        return
    layout.release("patient")
    _settle_no_dlts(layout)
    for column in statuses:
        _ask_about_cohort_status(layout, column)
    _ask_about_patients_columns(layout)
    _ask_who_is_counted(layout)


def missing_outcomes(layout: Layout) -> list[str]:
    """Return the roles without which the outcomes cannot be read, and which no column has."""
    if layout.per_patient:
        return [] if "dlt" in layout else ["dlt"]
    missing = []
    for prefix in ("", "control_"):
        dlts = f"{prefix}dlts"
        has_patients = layout.has_any(f"{prefix}patients", f"{prefix}treated", f"{prefix}no_dlts")
        if dlts in layout:
            if not has_patients and not layout[dlts].is_fraction:
                missing.append(f"{prefix}patients")
        elif has_patients or dlts == "dlts":  # The control may have no columns at all.
            missing.append(dlts)
    return missing


def _gives_statuses(layout: Layout, column: Column) -> bool:
    """Return whether a "status" column says how far its patients got, by heading or by value."""
    plainly_headed = layout.guesses[column].rank > 0 or column.heading.has_idea("completed")
    return plainly_headed or column.any(status_of)


def _fit_patient_outcomes(layout: Layout, statuses: list[Column]) -> None:
    """In a row per patient, keep the outcome and the statuses, and release any counts."""
    if "dlt" not in layout and statuses and layout.guesses[statuses[0]].rank > 0:
        layout.used["dlt"] = [statuses.pop(0)]  # It may say "DLT" or "Completed without DLT".
    layout.used["status"] = statuses
    for role in ("patients", "no_dlts", "treated"):
        if role not in layout:
            continue
        column = layout[role]
        about_dosing = column.heading.has_idea("treated", "enrolled", "randomised")
        if role == "treated" and column.is_flag and about_dosing:
            # It is kept, as a yes or no that says who was dosed.
            if column.varies and column.heading.has_word("included", "inclusion"):
                layout.ask(column, "may say who was dosed, or who is evaluable")
            continue
        layout.release(role)
        # The size of the patient's cohort is harmless, and so is a 1 in every row.
        if not column.heading.has_idea("cohort") and column.values not in ([], ["1"]):
            layout.ask(column, "seems to count patients, in a table with a row for each")
    for role in CONTROL_COUNTS:
        for column in layout.release(role):
            layout.ask(column, "is about the control, and needs a row per cohort")


def _settle_no_dlts(layout: Layout) -> None:
    """With no other column of DLTs, settle whether "No DLTs" is short for their number."""
    if "dlts" in layout or "no_dlts" not in layout:
        return
    column = layout["no_dlts"]
    if column.heading.words[:1] != ("no",):
        return
    if "patients" in layout and layout["patients"].text.lower().startswith("no"):
        # A writer who heads the patients "No patients" uses "No" for "number of".
        layout.release("no_dlts")
        layout.assign(column, "dlts")
    else:
        layout.ask(column, "may count the DLTs, or the patients with none")


def _ask_about_cohort_status(layout: Layout, column: Column) -> None:
    """Ask about a status which shows that a cohort's counts cannot be taken as they stand."""
    statuses = {status_of(text) for text in column.values}
    if statuses & {"untreated", "not-evaluable"}:
        layout.ask(column, "may say that a cohort is not to be counted")
    incomplete = statuses & {"pending", "ongoing"} or (column.is_flag and column.varies)
    if incomplete and "pending" not in layout:
        doubt = "says that a cohort is not complete, but no column counts who is pending"
        layout.ask(column, doubt)


def _ask_about_patients_columns(layout: Layout) -> None:
    """In a row per cohort, ask about the columns that would suit only a row per patient."""
    flags = layout.release("evaluable")
    if "treated" in layout and layout["treated"].is_worded_flag:
        flags += layout.release("treated")
    for column in flags:
        if column.varies:
            layout.ask(column, "is a yes or no, and not a count of patients")
    for column in layout.release("visit"):
        if column.varies:
            layout.ask(column, "may list a cohort once for each visit")
    if "control" in layout and not layout["control"].is_worded_flag:
        layout.ask(layout["control"], "seems to be about the control")


def _ask_who_is_counted(layout: Layout) -> None:
    """Ask about a count that may or may not include the patients of another column."""
    others = [layout[role] for role in ("not_evaluable", "pending") if role in layout]
    has_others = any(any(column.numbers) for column in others)
    if has_others and "patients" in layout and "treated" not in layout:
        column = layout["patients"]
        if not (column.heading.has_idea("evaluable") or column.is_headed(*_PLAIN_HEADINGS)):
            layout.ask(column, f"may or may not include those under {quoted(others[0].name)}")
    if layout.has_any(*CONTROL_COUNTS):
        for role in ("treated", "patients", "dlts"):
            if role in layout and layout[role].heading.has_word("total"):
                layout.ask(layout[role], "may or may not include the control's patients")
