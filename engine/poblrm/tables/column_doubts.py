"""A column that is not read must be plainly harmless. Any other is asked about."""

import re
from itertools import pairwise

from poblrm.tables.answers import (
    BACKFILL,
    NOT_EVALUABLE,
    PENDING,
    UNTREATED,
    flag,
    is_control,
    outcome,
    phrase,
    standing,
)
from poblrm.tables.cells import Cell, number, quoted
from poblrm.tables.cohort_columns import doses_by_row, finds_controls, has_order
from poblrm.tables.columns import Column
from poblrm.tables.layout import Layout
from poblrm.tables.meanings import Level

_LARGEST_COHORT = 30
_BY_HEADING = {
    "control": "seems to be about the control",
    "evaluable excluded completed window": "may say who is evaluable",
    "pending ongoing": "may say whose outcome is pending",
    "backfill": "may say who is backfill",
    "dlt toxicity outcome status event": "may hold outcomes",
    "patients count treated enrolled": "seems to count patients",
}


def ask_about_the_rest(layout: Layout, randomised: bool, ordered: bool = True) -> None:
    """`ordered` says that the rows' order and their grouping into cohorts matter."""
    for column in layout.columns:
        role = layout.role(column)
        if (
            not column.values
            or column in layout.chosen
            or (not role and _was_outranked(layout, column))
        ):
            continue
        doubt = None
        if role in (None, "note", "status", "cohort", "site"):
            doubt = _unread_control(layout, column)
        if role == "note" and layout.per_patient:
            doubt = doubt or _contradiction(layout, column)
        if not role:
            doubt = doubt or _doubt(layout, column, randomised, ordered)
        if doubt:
            layout.ask(column, doubt)


def _was_outranked(layout: Layout, column: Column) -> bool:
    """Such as the planned dose beside the actual one, or a second identifier."""
    role = layout.guesses[column].role if column in layout.guesses else None
    settled = role in ("combination", "date", "patient", "trial", "weight") or isinstance(
        role, Level
    )
    counted = role in ("patients", "treated") and layout.per_patient
    return settled or counted or (role not in (None, "status") and role in layout)


def _unread_control(layout: Layout, column: Column) -> str | None:
    doses = [*layout.dose_roles, "arm"]
    for row, cell in zip(layout.table.rows, column.cells, strict=True):
        if is_control(cell.text) and not (
            column.heading.has("aside") and not column.heading.has("arm group")
        ):
            texts = [layout.cell(row, role).text for role in doses]
            read = any(map(is_control, texts)) or all(number(text) == 0 for text in texts)
            if not (read or flag(layout.cell(row, "control").text)):
                return f"says {quoted(cell.text)} in row {row.number}"
    return None


def _doubt(layout: Layout, column: Column, randomised: bool, ordered: bool) -> str | None:
    heading = column.heading
    if layout.per_patient and (doubt := _unreported_dlt(layout, column)):
        return doubt
    if (agrees := _agrees_on_dlts(layout, column)) is not None:
        return None if agrees else "gives other DLTs than the column that is read"
    decisive = heading.has("excluded") or (heading.has("dlt") and heading.has("evaluable"))
    if _is_short_follow_up(layout, column):
        return "may show that some patients have not finished the DLT window"
    if heading.has("share") or (heading.has("aside detail") and not decisive):
        return None
    if column.is_dates or heading.has("date"):
        unordered = ordered and not has_order(layout) and not _is_in_order(column)
        return (
            "has dates that are not in the rows' order"
            if unordered and not heading.has("dlt")
            else None
        )
    if heading.has("planned") and not heading.factors and heading.has("patients count"):
        return None
    return (
        _as_dose(layout, column)
        or _by_heading(layout, column)
        or _contradiction(layout, column)
        or _by_shape(layout, column, randomised, ordered)
    )


def _as_dose(layout: Layout, column: Column) -> str | None:
    heading = column.heading
    if column.is_flag and not heading.factors:
        return None
    for at, levels in enumerate(layout.names.levels):
        role, name = layout.level(at), levels.factor.name
        named = at in heading.factors or at == heading.position
        if named and not (role or "combination" in layout):
            unit = f", but in {heading.unit}" if heading.unit not in ("", levels.unit) else ""
            return f"may hold the doses of {name}{unit}, or the numbers of its levels"
        if column.all(lambda text, own=levels: own.matches(Cell(text))):  # type: ignore[misc]
            if not (role or "combination" in layout):
                return f"seems to hold the doses of {name}"
            same = role and not role.by_number and _same_levels(layout, column, role)
            if (named or heading.has("actual")) and not same and not heading.has("planned"):
                return f"seems to hold other doses of {name} than those that are read"
    if heading.has("actual") and heading.has("dose treatment combination arm drug"):
        if not column.determines(doses_by_row(layout)):
            return "may say what was actually given"
    elif (
        (heading.unit not in ("", "kg") or heading.ideas == ("drug",))
        and column.numbers
        and column.varies
        and not heading.factors
    ):
        return "seems to hold a dose that the grid does not have"
    return None


def _same_levels(layout: Layout, column: Column, role: Level) -> bool:
    levels = layout.names.levels[role.factor]
    pairs = zip(column.cells, layout[role].cells, strict=True)
    return all(levels.matches(a) == levels.matches(b) for a, b in pairs if a.text)


def _by_heading(layout: Layout, column: Column) -> str | None:
    heading = column.heading
    if column.is_whole and not any(column.numbers) and not heading.has("evaluable completed"):
        return None
    for ideas, doubt in _BY_HEADING.items():
        if not heading.has(ideas):
            continue
        if column.is_flag and not column.is_whole:
            ticked = column.all(flag) and not column.varies
            unticked = not column.any(flag) and column.all(lambda text: flag(text) is False)
            positive = heading.has("evaluable completed treated enrolled") and not heading.has(
                "not"
            )
            return None if (ticked if positive else unticked) else doubt
        if column.is_fraction or (column.is_whole and _could_count(layout, column)):
            return doubt
        if heading.has("evaluable excluded pending backfill") and not _reads_standing(layout):
            return doubt
    return None


def _could_count(layout: Layout, column: Column) -> bool:
    if layout.per_patient and "patient" in layout:
        return column.is_flag
    return max(column.numbers) <= _LARGEST_COHORT and not column.heading.has("window")


def _reads_standing(layout: Layout) -> bool:
    by_outcome = "dlt" in layout and layout["dlt"].any(
        lambda text: outcome(text) == "not-evaluable"
    )
    return by_outcome or "evaluable" in layout or "not_evaluable" in layout


def _contradiction(layout: Layout, column: Column) -> str | None:
    """Words in the column that the columns that are read do not bear out."""
    for row, cell in zip(layout.table.rows, column.cells, strict=True):
        words, said = phrase(cell.text), f"says {quoted(cell.text)} in row {row.number}"
        apart = BACKFILL.search(words) or words.endswith("expansion")
        marked = "backfill" in layout or BACKFILL.search(phrase(layout.cell(row, "cohort").text))
        if apart and column.varies and not marked:
            return said
        if not layout.per_patient:
            if PENDING.search(words) and "pending" not in layout:
                return said
        elif outcome(layout.cell(row, "dlt").text) == "no-dlt":
            vouched = "evaluable" in layout or "not_evaluable" in layout
            if not vouched and _casts_doubt(words, free_text=layout.role(column) == "note"):
                return f"{said}, of a patient who is counted as having had no DLT"
    return None


def _casts_doubt(words: str, free_text: bool) -> bool:
    if re.search(r"\b(pk|scan|biopsy|response|efficacy|labs?|sdv)\b", words):
        return False
    if any(pattern.search(words) for pattern in (NOT_EVALUABLE, PENDING, UNTREATED)):
        return True
    return words == "dlt" or (
        not free_text and words != "active" and standing(words) in ("ongoing", "left")
    )


def _agrees_on_dlts(layout: Layout, column: Column) -> bool | None:
    """None unless it is another yes or no about DLTs, such as a second opinion."""
    heading = column.heading
    other = heading.has("evaluable not completed window assessment pending control")
    if "dlt" not in layout or not heading.has("dlt") or other or not column.is_flag:
        return None
    pairs = {
        (flag(a.text), flag(b.text)) for a, b in zip(column.cells, layout["dlt"].cells, strict=True)
    }
    # Such as "Dose reduced for a DLT", which holds for some of those who had one.
    narrower = heading.has("aside excluded detail") and "investigator" not in heading.words
    return (True, False) not in pairs and (narrower or (False, True) not in pairs)


def _unreported_dlt(layout: Layout, column: Column) -> str | None:
    """A DLT's date or description, for a patient who is said to have had none."""
    heading = column.heading
    described = heading.has("dlt") and heading.has("date detail type")
    if not described or not set(heading.ideas) <= {"dlt", "date", "detail", "type", "first"}:
        return None
    had = {
        layout.cell(row, "patient").text or row.number
        for row in layout.table.rows
        if outcome(layout.cell(row, "dlt").text) != "no-dlt"
    }
    for row, cell in zip(layout.table.rows, column.cells, strict=True):
        given = cell in column.filled and outcome(cell.text) != "no-dlt"
        small = heading.has("detail") and (number(cell.text) or 9) < 3
        if given and not small and (layout.cell(row, "patient").text or row.number) not in had:
            return f"describes a DLT in row {row.number}, whose patient is said to have had none"
    return None


def _is_short_follow_up(layout: Layout, column: Column) -> bool:
    words = "".join(column.heading.words)
    if not (layout.per_patient and re.search("follow|^fu(days|time)?$", words) and column.numbers):
        return False
    pairs = zip(layout.table.rows, column.cells, strict=True)
    times = {cell.text for row, cell in pairs if outcome(layout.cell(row, "dlt").text) == "no-dlt"}
    waiting = "dlt" in layout and layout["dlt"].any(lambda text: outcome(text) == "pending")
    return len(times) > 1 and not (waiting or "evaluable" in layout or "pending" in layout)


def _by_shape(layout: Layout, column: Column, randomised: bool, ordered: bool) -> str | None:
    """With a heading that says nothing, what the values could be."""
    if column in layout.guesses:
        return None
    numbers = column.numbers if column.is_whole else []
    consecutive = bool(numbers) and sorted(numbers) == list(
        range(int(min(numbers)), int(min(numbers)) + len(numbers))
    )
    counts_rows = consecutive and min(numbers) <= 1 and numbers == sorted(numbers)
    labels_rows = column.is_unique and (
        column.heading.has("row id") or (not column.text and not column.index)
    )
    labels_rows |= consecutive and column.heading.ideas == ("number",)
    if counts_rows and (labels_rows or len(numbers) > 3):
        return None
    if column.is_flag and (column.varies or (layout.per_patient and "dlt" not in layout)):
        return "is a yes or no that could change who is counted"
    if numbers and not labels_rows and max(numbers) <= _LARGEST_COHORT and max(numbers):
        worded = "dlt" in layout and not layout["dlt"].numbers
        if not layout.per_patient or not ("patient" in layout or worded or max(numbers) == 1):
            return "has numbers that could count patients"
    if randomised and len(column.values) == 2 and not finds_controls(layout):
        return "has two values, which could be the two arms"
    if layout.per_patient and "patient" not in layout and _could_identify(layout, column):
        return "could name patients who have several rows"
    if ordered and consecutive and not has_order(layout) and numbers != sorted(numbers):
        return "has numbers that could give another order than the rows'"
    grouped = (
        numbers
        and 1 < len(column.values) < len(numbers)
        and column.determines(doses_by_row(layout))
    )
    if ordered and grouped and "cohort" not in layout:
        return "has numbers that could be those of the cohorts"
    return None


def _could_identify(layout: Layout, column: Column) -> bool:
    doses = doses_by_row(layout)
    coded = column.all(lambda text: " " not in text)
    several = len(set(doses)) < len(column.values) < len(column.filled) == len(column.cells)
    return coded and several and column.determines(doses)


def _is_in_order(column: Column) -> bool:
    options = [found for cell in column.filled if (found := column.dates.options(cell.text))]
    habits = set.intersection(*map(set, options)) if options else set()
    return not habits or any(
        all(a[habit] <= b[habit] for a, b in pairwise(options)) for habit in habits
    )
