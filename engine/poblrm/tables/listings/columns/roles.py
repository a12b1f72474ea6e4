"""Gives one column a role, from its heading and its values together."""

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.reading.cells import Cell, number, squeezed
from poblrm.tables.words.arm_names import ArmNames, LevelNames
from poblrm.tables.words.cell_words import (
    BACKFILL,
    ESCALATION,
    is_active,
    is_control,
    outcome,
    phrase,
    standing,
)
from poblrm.tables.words.meanings import Guess, Level, guess

LAST_RESORT = -50
"""The rank of a column that has the heading for a role, but not the values."""
_NEVER_EMPTY = ("combination", "patients", "dlts", "control_patients", "control_dlts")


def role_by_values(column: Column, names: ArmNames) -> Guess | None:
    found, heading = guess(column.heading), column.heading
    role, rank = found or (None, 0)
    if not column.cells:
        return found
    if not column.values:
        needed = isinstance(role, Level) or role in (*_NEVER_EMPTY, "evaluable")
        return Guess(role, LAST_RESORT) if role and needed else None
    if isinstance(role, Level):
        return _level(column, names.levels[role.factor], role, rank)
    if column.is_fraction and heading.has("dlt toxicity") and not heading.has("? aside not"):
        return Guess("control_dlts" if heading.has("control") else "dlts", rank)
    vague = role in (None, "arm", "dose", "status", "treated")
    if vague and not heading.has("aside reason date") and (told := _told_by_values(column, names)):
        return told
    match role:
        case "dose" if len(names.levels) == 1:
            return _level(column, names.levels[0], Level(0), rank)
        case "dlts":
            return _dlts(column, rank)
        case "treated" if column.is_dates:
            return Guess("date", 3 if heading.has("treated") else 1)
        case "treated" if not (column.is_flag or column.mostly(_is_number)):
            return Guess("status") if column.any(standing) else None
        case "patients" if not column.any(_is_number) and not column.is_fraction:
            single = column.is_unique and not column.any(lambda text: set(text) & set(",; "))
            if not heading.has("patients"):
                return None
            return Guess("patient") if single else Guess("patients", LAST_RESORT)
        case "patients" if {"total", "size"} & set(heading.words):
            return Guess("treated", -1)
        case "patient":
            weak = {"record", "case", "screening"} & set(heading.words)
            return Guess("patient", 0 if weak else rank + ("unique" in heading.words))
        case "control" if column.is_fraction:
            return Guess("control_dlts")
        case "control" if column.any(is_control):
            return Guess("arm")
        case "status" if column.is_dates or (column.is_flag and not heading.has("completed")):
            return None
        case "visit" if column.is_dates:
            return Guess("date", 3 if "1" in heading.words else 0)
        case None if heading.ideas == ("number",) and column.is_whole and not column.is_unique:
            return Guess("patients", -1)
        case None if column.is_dates and "meeting" in heading.words:
            return Guess("date", 1)
        case "evaluable":
            return Guess("evaluable", heading.has("dlt"))
    return found


def _told_by_values(column: Column, names: ArmNames) -> Guess | None:
    """Some values say what they are, whatever stands over them."""
    is_label, rank = names.is_label, column.heading.rank
    if column.any(is_label) and column.mostly(lambda text: is_label(text) or is_control(text)):
        return Guess("combination", rank)
    if column.any(is_control) and not column.heading.factors:
        known = column.all(lambda text: is_control(text) or is_active(text))
        if known or column.heading.has("arm group treatment randomised"):
            return Guess("arm", rank)
    if column.any(lambda text: BACKFILL.search(phrase(text))) and column.all(_is_stage):
        return Guess("backfill")
    if column.all(outcome) and column.any(lambda text: "dlt" in phrase(text).split()):
        return Guess("status", 1)
    return None


def _level(column: Column, levels: LevelNames, role: Level, rank: int) -> Guess | None:
    """Doses, or else the numbers of their levels, as dfcomb has them."""
    heading = column.heading
    if heading.unit and levels.unit and heading.unit != levels.unit:
        labels = (squeezed(level) for level in levels.factor.levels)
        if not any(heading.unit == label.lstrip("0123456789.,") for label in labels):
            return None
    given = [cell for cell in column.filled if not is_control(cell.text) and number(cell.text) != 0]
    if not given or all(levels.matches(cell) for cell in given):
        shifted = any(levels.matches(cell) != [(number(cell.text) or 0) - 1] for cell in given)
        unnamed = heading.position is not None and not heading.unit
        # With doses of 1, 2 and 4 mg, "dose1" of 2 or 3 could be either.
        return None if unnamed and shifted and _are_numbers(given, levels) else Guess(role, rank)
    if column.is_flag and not column.is_whole:
        return Guess(role, LAST_RESORT)
    if not heading.unit and _are_numbers(given, levels):
        said = heading.position is not None or heading.has("level number")
        if said or not any(levels.matches(cell) for cell in given):
            return Guess(role._replace(by_number=True), rank)
    return Guess(role, rank)


def _dlts(column: Column, rank: int) -> Guess | None:
    heading = column.heading
    if column.is_dates:
        return Guess("dlts", LAST_RESORT)
    answered = column.any(lambda text: outcome(text) in ("dlt", "no-dlt"))
    if not answered and heading.has("status window assessment") and column.any(standing):
        return Guess("status", 1)
    if heading.has("window assessment") and not {"in", "during"} & set(heading.words):
        worded = column.any(lambda text: "dlt" in phrase(text).split())
        return Guess("dlts", rank - 1) if worded else None
    if not (column.is_fraction or column.mostly(lambda text: outcome(text) or _is_number(text))):
        return Guess("dlts", LAST_RESORT)
    return Guess("dlts", rank)


def _are_numbers(cells: list[Cell], levels: LevelNames) -> bool:
    return all(number(cell.text) in range(1, len(levels.factor.levels) + 1) for cell in cells)


def _is_number(text: str) -> bool:
    return number(text.split("(")[0]) is not None


def _is_stage(text: str) -> bool:
    return bool(BACKFILL.search(phrase(text)) or ESCALATION.search(phrase(text)))
