"""What a column of a listing can mean.

A column's *role* is the part that it plays in the import: a key of `MEANINGS` such as "dlts", or a
`Level` for a column of one factor's doses. Its *meaning* is the same thing as text, which the user
reads and may choose: "dlts", "Drug A" or "Drug A level number".

A *listing* is a table of patients or cohorts. A *factor* is a drug or a schedule, and its *levels*
are its doses in the grid.
"""

from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.tables.reading.cells import letters_and_digits, quoted, squeezed

IGNORE = "ignore"
# Each meaning that is the same for every grid, with its name in the window.
MEANINGS = {
    "combination": "Combination",
    "patients": "Evaluable patients (a count)",
    "dlts": "DLTs (a count, or 1/3)",
    "dlt": "DLT (one patient’s outcome)",
    "patient": "Patient’s identifier",
    "cohort": "Cohort",
    "date": "Date of first dose",
    "order": "Order of entry",
    "visit": "Cycle or visit",
    "site": "Site",
    "arm": "Arm (control or not)",
    "control": "On control (yes or no)",
    "treated": "Treated, evaluable or not",
    "evaluable": "Evaluable (yes or no)",
    "not_evaluable": "Not evaluable",
    "pending": "Pending",
    "status": "Patient’s status",
    "no_dlts": "Patients with no DLT (a count)",
    "control_patients": "Evaluable control patients",
    "control_dlts": "Control DLTs",
    "control_treated": "Treated on control",
    "control_not_evaluable": "Not evaluable on control",
    "control_pending": "Pending on control",
    "backfill": "Backfill",
    "note": "Note",
    "override_reason": "Reason for overruling",
    IGNORE: "Ignored",
}
# Only the data of earlier trials have these.
HISTORY_MEANINGS = {"trial": "Trial", "weight": "Weight"}


class Level(NamedTuple):
    """The role of a column of one factor's levels."""

    factor: int
    """The factor's index in the grid."""
    by_number: bool = False
    """Whether the column has the levels' numbers, from 1, in place of their doses."""


Role = str | Level


def meaning_of(role: Role, grid: Grid) -> str:
    """Return a role as the text that the user sees."""
    if isinstance(role, str):
        return role
    name = grid.factors[role.factor].name
    return f"{name} level number" if role.by_number else name


def meanings_for(grid: Grid) -> dict[str, str]:
    """Return each meaning that the user can give a column, with its name. Doses come first."""
    meanings = {"combination": MEANINGS["combination"]}
    for by_number in (False, True):
        for factor in range(len(grid.factors)):
            meaning = meaning_of(Level(factor, by_number), grid)
            meanings[meaning] = meaning
    return meanings | MEANINGS


def role_of(meaning: str, grid: Grid, history: bool = False) -> Role:
    """Return the role for a meaning that the user typed. Raise `InputError` if there is none.

    `history` allows the meanings of earlier trials' data too.
    """
    roles: list[Role] = []
    for factor in range(len(grid.factors)):
        roles += [Level(factor), Level(factor, by_number=True)]
    roles += MEANINGS
    if history:
        roles += HISTORY_MEANINGS
    # Case and spaces never matter. Punctuation is overlooked only if nothing matches with it.
    for tidied in (squeezed, letters_and_digits):
        for role in roles:
            if tidied(meaning_of(role, grid)) == tidied(meaning):
                return role
    known = ", ".join(meaning_of(role, grid) for role in roles)
    raise InputError(f"a column cannot mean {quoted(meaning)}: choose from {known}")
