"""What a column that is not read may say against the outcomes that are."""

import re
from datetime import date

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Cell, Row, number, quoted
from poblrm.tables.words.cell_words import (
    BACKFILL,
    NOT_EVALUABLE,
    PENDING,
    UNTREATED,
    flag,
    is_missing,
    outcome,
    phrase,
    standing,
)

_OTHER_SUBJECT = re.compile(r"\b(pk|scan|biopsy|response|efficacy|labs?|sdv)\b")
# In a note, "replaced patient 3" and "ALT pending" are about something else.
_IN_A_NOTE = re.compile(
    r"(?:not|non|un|in) ?(?:dlt )?evaluable|(?:^|be |was )replaced$|replaced by|^excluded"
    r"|^pending$|(?:dlt|outcome) (?:\w+ )?pending|\bin (?:the )?(?:dlt )?window$|so far|^dlt$"
)
_DAYS_IN_TRIAL = re.compile(r"(?=.*days).*(?:study|trial|treat|observ|expos|drug|since|duration)")
_SHORTEST_WINDOW = 21


def reads_standing(layout: Layout) -> bool:
    """Whether the table has its own way to say who is not evaluable."""
    said = "dlt" in layout and layout["dlt"].any(lambda text: outcome(text) == "not-evaluable")
    return said or _vouches(layout)


def contradiction(layout: Layout, column: Column) -> str | None:
    """Words in the column that the columns that are read do not bear out."""
    # Most patients leave a trial in the end, so a reason for leaving casts no doubt.
    explicit = column.heading.has("reason study")
    noted = layout.role(column) == "note"
    for row, cell in zip(layout.table.rows, column.cells, strict=True):
        words, said = phrase(cell.text), f"says {quoted(cell.text)} in row {row.number}"
        apart = BACKFILL.search(words) or words.endswith("expansion")
        marked = "backfill" in layout or BACKFILL.search(phrase(layout.cell(row, "cohort").text))
        if apart and column.varies and not marked and len(words.split()) < 4:
            return said
        if not layout.per_patient:
            waiting = PENDING.search(words) and "pending" not in layout
            lost = (
                NOT_EVALUABLE.search(words)
                and "patients" not in layout
                and not _counts_the_evaluable(layout)
            )
            if noted and (
                not re.search("patient|subject|evaluable", words) or _counts_the_evaluable(layout)
            ):
                continue
            if waiting or lost or UNTREATED.search(words):
                return said
        elif _is_clear(layout, row) and not _vouches(layout) and not _OTHER_SUBJECT.search(words):
            in_note = _IN_A_NOTE.search(words) or UNTREATED.search(words)
            if in_note if noted else _casts_doubt(words, explicit):
                return f"{said}, of a patient who is counted as having had no DLT"
    return None


def agrees_on_dlts(layout: Layout, column: Column) -> bool | None:
    """None unless it is another yes or no about DLTs, such as a second opinion."""
    heading = column.heading
    other = heading.has("evaluable not completed window assessment pending control")
    if "dlt" not in layout or not heading.has("dlt") or other or not column.is_flag:
        return None
    cells = zip(column.cells, layout["dlt"].cells, strict=True)
    pairs = {(flag(own.text), flag(read.text)) for own, read in cells}
    # Such as "Dose reduced for a DLT", which holds for some of those who had one.
    narrower = heading.has("aside excluded detail") and "investigator" not in heading.words
    return (True, False) not in pairs and (narrower or (False, True) not in pairs)


def unreported_dlt(layout: Layout, column: Column) -> str | None:
    """A DLT's date or description, for a patient who is said to have had none."""
    heading = column.heading
    described = heading.has("dlt") and heading.has("date detail type")
    if not described or not set(heading.ideas) <= {"dlt", "date", "detail", "type", "first"}:
        return None
    rows = layout.table.rows
    others = {layout.cell(row, "patient").text for row in rows if not _is_clear(layout, row)} - {""}
    for row, cell in _of_the_clear(layout, column):
        mild = (grade := number(cell.text)) is not None and grade < 3
        if not (
            mild or outcome(cell.text) == "no-dlt" or layout.cell(row, "patient").text in others
        ):
            return f"describes a DLT in row {row.number}, whose patient is said to have had none"
    return None


def unfinished_window(layout: Layout, column: Column) -> str | None:
    """Unequal follow-up, or a window that is still open, where nobody is said to be pending."""
    heading = column.heading
    waiting = "dlt" in layout and layout["dlt"].any(lambda text: outcome(text) == "pending")
    if waiting or "evaluable" in layout or "pending" in layout:
        return None
    doubt = "may show that some patients have not finished the DLT window"
    if column.numbers and re.search("follow|^fu(days|time)?$", "".join(heading.words)):
        return doubt if len({cell.text for _, cell in _of_the_clear(layout, column)}) > 1 else None
    if column.numbers and _DAYS_IN_TRIAL.search(column.name.casefold()):
        spells = (number(cell.text) for _, cell in _of_the_clear(layout, column))
        return (
            doubt if any(each is not None and each < _SHORTEST_WINDOW for each in spells) else None
        )
    if heading.has("window") and {"end", "ends", "closes"} & set(heading.words):
        cuts = (
            each
            for each in layout.columns
            if re.search("cutoff|extract", "".join(each.heading.words))
        )
        days = [
            day
            for each in cuts
            for text in each.values
            for day in each.dates.options(text).values()
        ]
        ends = (
            column.dates.options(cell.text).values() for _, cell in _of_the_clear(layout, column)
        )
        if any(found and min(found) > max(days, default=date.today()) for found in ends):
            return doubt
    return None


def _counts_the_evaluable(layout: Layout) -> bool:
    """Whether its counts plainly leave out those who are not."""
    named = "patients" in layout and (
        layout["patients"].heading.has("evaluable") or "treated" in layout
    )
    return named or "not_evaluable" in layout or ("dlts" in layout and layout["dlts"].is_fraction)


def _vouches(layout: Layout) -> bool:
    return "evaluable" in layout or "not_evaluable" in layout


def _is_clear(layout: Layout, row: Row) -> bool:
    return outcome(layout.cell(row, "dlt").text) == "no-dlt"


def _of_the_clear(layout: Layout, column: Column) -> list[tuple[Row, Cell]]:
    pairs = zip(layout.table.rows, column.cells, strict=True)
    return [
        (row, cell) for row, cell in pairs if _is_clear(layout, row) and not is_missing(cell.text)
    ]


def _casts_doubt(words: str, explicit: bool) -> bool:
    if words == "dlt" or any(each.search(words) for each in (NOT_EVALUABLE, PENDING, UNTREATED)):
        return True
    return not explicit and words != "active" and standing(words) in ("ongoing", "left")
