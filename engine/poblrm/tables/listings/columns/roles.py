"""Guesses one column's role from its heading and its values together.

A *role* is the part that a column plays in the import, such as "dlts" or "date". The heading's own
guess comes first, and the values confirm or change it: "Enrolled" over numbers counts patients, but
over dates it says when they enrolled. A guess has a *rank*. If several columns get the same role,
the one with the highest rank is read.

A heading's *ideas* stand for sets of synonyms. A `Level` is the role of a column with the doses of
one factor, which is a drug or a schedule. Most ranks are -1, 0 or 1.

A factor's *levels* are its doses in the trial. A column may give their amounts, or their *numbers*:
1 for the lowest, and so on. `levels.matches(cell)` lists the indices, from 0, of the levels whose
amount a cell can be. A heading has a `position` if it points to a factor only by number or letter,
as "dose1" does, and its own `rank` is 1 for "actual" and -1 for "planned".

A column's `values` are its different texts, without blanks. `column.any`, `all` and `mostly` say
whether any, all or at least half of them pass a test. A *flag* holds only yes and no, and a
*fraction* is DLTs out of patients, as in "1/3". Dates have ranks of their own, from
`FIRST_DOSE_DATE` down to `VISIT_DATE`.
"""

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.reading.cells import Cell, number, squeezed
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.cell_words import (
    ESCALATION,
    is_active,
    is_control,
    mentions_backfill,
    outcome_of,
    plain_words,
    status_of,
)
from poblrm.tables.words.heading_roles import (
    ENROLMENT_DATE,
    FIRST_DOSE_DATE,
    VISIT_DATE,
    Guess,
    guess_from_heading,
)
from poblrm.tables.words.level_names import LevelNames
from poblrm.tables.words.meanings import Level

LAST_RESORT = -50
"""The rank of a column that has the heading for a role, but not the values.

It is below every other rank. If nothing better has the role, it is read, and the user is told what
is wrong with its cells.
"""

_KEPT_WHEN_EMPTY = (
    "combination",
    "patients",
    "dlts",
    "control_patients",
    "control_dlts",
    "evaluable",
)
"""The roles that a column keeps, as a last resort, even if all of its cells are blank."""
_VAGUE_ROLES = (None, "arm", "dose", "status", "treated")
"""The guesses from a heading that the values may overrule. None stands for no guess."""


def guess_role(column: Column, names: ArmNames) -> Guess | None:
    """Return the role that the column seems to have, or None."""
    heading = column.heading
    guess = guess_from_heading(heading)
    role, rank = guess or (None, 0)
    # A table with no rows has only its headings to go by.
    if not column.cells:
        return guess
    if not column.values:
        if isinstance(role, Level) or (role is not None and role in _KEPT_WHEN_EMPTY):
            return Guess(role, LAST_RESORT)
        return None
    if isinstance(role, Level):
        return _guess_for_level(column, names.levels[role.factor], role, rank)
    if (
        column.is_fraction
        and heading.has_idea("dlt", "toxicity")
        and not heading.has_idea("unknown", "unrelated", "not")
    ):
        return Guess("control_dlts" if heading.has_idea("control") else "dlts", rank)
    if role in _VAGUE_ROLES and not heading.has_idea("unrelated", "reason", "date"):
        from_values = _guess_from_values(column, names)
        if from_values:
            return from_values
    if guess is None:
        return _guess_for_unknown_heading(column)
    return _checked_against_values(column, names, guess)


def _checked_against_values(column: Column, names: ArmNames, guess: Guess) -> Guess | None:
    """Return the heading's guess, changed or dropped if the values do not bear it out."""
    heading = column.heading
    match guess.role:
        case "dose" if len(names.levels) == 1:
            return _guess_for_level(column, names.levels[0], Level(0), guess.rank)
        case "dlts":
            return _guess_for_dlts(column, guess.rank)
        case "treated" if column.is_dates:
            return Guess("date", FIRST_DOSE_DATE if heading.has_idea("treated") else ENROLMENT_DATE)
        case "treated" if not (column.is_flag or column.mostly(_is_count)):
            return Guess("status") if column.any(status_of) else None
        case "patients" if not (column.any(_is_count) or column.is_fraction):
            return _guess_for_patients_in_words(column)
        case "patients" if heading.has_word("total", "size"):
            # A cohort's size may include those who are not evaluable.
            return Guess("treated", -1)
        case "patient" if heading.has_word("record", "case", "screening"):
            # Such a number may be a row's, so a plain identifier outranks it.
            return Guess("patient", 0)
        # "Unique subject ID" holds across sites, so it outranks a plain "Subject ID".
        case "patient" if heading.has_word("unique"):
            return Guess("patient", guess.rank + 1)
        case "control" if column.is_fraction:
            return Guess("control_dlts")
        case "control" if column.any(is_control):
            return Guess("arm")
        case "status" if column.is_dates or (column.is_flag and not heading.has_idea("completed")):
            return None
        case "visit" if column.is_dates:
            return Guess("date", VISIT_DATE)
        # "DLT evaluable" outranks a plain "Evaluable", which may be about efficacy.
        case "evaluable":
            return Guess("evaluable", 1 if heading.has_idea("dlt") else 0)
    return guess


def _guess_for_unknown_heading(column: Column) -> Guess | None:
    """Return a role for "Number" over counts, or for the dates of a committee's meetings."""
    if column.heading.ideas == ("number",) and column.is_whole and not column.is_unique:
        return Guess("patients", -1)
    if column.is_dates and column.heading.has_word("meeting"):
        return Guess("date", ENROLMENT_DATE)  # Like that date, it gives only the order.
    return None


def _guess_from_values(column: Column, names: ArmNames) -> Guess | None:
    """Return the role of values that say what they are, whatever stands over them."""
    heading = column.heading
    if column.any(names.is_label) and column.mostly(
        lambda text: names.is_label(text) or is_control(text)
    ):
        return Guess("combination", heading.rank)
    if column.any(is_control) and not heading.factors:
        only_arms = column.all(lambda text: is_control(text) or is_active(text))
        if only_arms or heading.has_idea("arm", "group", "treatment", "randomised"):
            return Guess("arm", heading.rank)
    if column.any(mentions_backfill) and column.all(_is_backfill_or_escalation):
        return Guess("backfill")
    # Values such as "DLT" and "No DLT". A later step reads a status with a rank above 0 as the
    # outcome, if no column is headed as that.
    if column.all(outcome_of) and column.any(_has_word_dlt):
        return Guess("status", 1)
    return None


def _guess_for_patients_in_words(column: Column) -> Guess | None:
    """Return the role of a column such as "Patients" that has no counts. It may name them."""
    if not column.heading.has_idea("patients"):
        return None
    has_lists = column.any(lambda text: any(separator in text for separator in ",; "))
    if column.is_unique and not has_lists:
        return Guess("patient")
    return Guess("patients", LAST_RESORT)


def _guess_for_level(column: Column, levels: LevelNames, role: Level, rank: int) -> Guess | None:
    """Return the role of a factor's column, which has its doses or its levels' numbers from 1.

    The R package dfcomb uses the numbers. None means that it cannot be read without asking.
    """
    heading = column.heading
    if _has_another_unit(column, levels):
        return None
    doses = [cell for cell in column.filled if not is_control(cell.text) and number(cell.text) != 0]
    could_be_numbers = not heading.unit and all(_is_level_number(cell, levels) for cell in doses)
    if all(levels.matches(cell) for cell in doses):
        # With doses of 1, 2 and 4 mg, a 2 under "dose1" is the second level either way. With doses
        # of 1, 3 and 9 mg, a 3 is the second or the third.
        readings_differ = any(
            levels.matches(cell) != [(number(cell.text) or 0) - 1] for cell in doses
        )
        if heading.position is not None and could_be_numbers and readings_differ:
            return None
        return Guess(role, rank)
    if column.is_worded_flag:
        return Guess(role, LAST_RESORT)
    if could_be_numbers:
        headed_as_numbers = heading.position is not None or heading.has_idea("level", "number")
        if headed_as_numbers or not any(levels.matches(cell) for cell in doses):
            return Guess(Level(role.factor, by_number=True), rank)
    return Guess(role, rank)


def _has_another_unit(column: Column, levels: LevelNames) -> bool:
    """Return whether the heading has a unit that neither the factor nor any of its levels has."""
    unit = column.heading.unit
    if not unit or not levels.unit or unit == levels.unit:
        return False
    level_units = [squeezed(level).lstrip("0123456789.,") for level in levels.factor.levels]
    return unit not in level_units


def _guess_for_dlts(column: Column, rank: int) -> Guess | None:
    """Return the role of a column whose heading speaks of DLTs, but which may not hold them."""
    heading = column.heading
    if column.is_dates:
        return Guess("dlts", LAST_RESORT)
    has_answers = column.any(lambda text: outcome_of(text) in ("dlt", "no-dlt"))
    about_status = heading.has_idea("status", "window", "assessment")
    if about_status and not has_answers and column.any(status_of):
        return Guess("status", 1)
    if heading.has_idea("window", "assessment") and not heading.has_word("in", "during"):
        # Unlike "DLT in window", a yes under "DLT assessment" may only say that it was made.
        return Guess("dlts", rank - 1) if column.any(_has_word_dlt) else None
    if column.is_fraction or column.mostly(lambda text: outcome_of(text) or _is_count(text)):
        return Guess("dlts", rank)
    return Guess("dlts", LAST_RESORT)


def _is_level_number(cell: Cell, levels: LevelNames) -> bool:
    return number(cell.text) in range(1, len(levels.factor.levels) + 1)


def _is_count(text: str) -> bool:
    """Return whether the text is a number, perhaps with more in brackets, as in "1 (33%)"."""
    return number(text.split("(")[0]) is not None


def _is_backfill_or_escalation(text: str) -> bool:
    return mentions_backfill(text) or bool(ESCALATION.search(plain_words(text)))


def _has_word_dlt(text: str) -> bool:
    return "dlt" in plain_words(text).split()
