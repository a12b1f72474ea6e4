"""A column that is not read must be plainly harmless. Any other is asked about."""

from collections.abc import Callable, Iterator
from itertools import groupby

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.listings.columns.outcome_doubts import (
    agrees_on_dlts,
    contradiction,
    reads_standing,
    unfinished_window,
    unreported_dlt,
)
from poblrm.tables.listings.columns.trial_columns import doses_by_row, finds_controls, has_order
from poblrm.tables.reading.cells import Cell, folded, number, quoted, squeezed
from poblrm.tables.words.arm_names import SCHEDULE
from poblrm.tables.words.cell_words import flag, is_active, is_control
from poblrm.tables.words.meanings import Level

_LARGEST_COHORT = 30
_BY_HEADING = {
    "control": "seems to be about the control",
    "evaluable excluded completed window subset": "may say who is evaluable",
    "pending ongoing": "may say whose outcome is pending",
    "backfill": "may say who is backfill",
    "dlt toxicity outcome status event": "may hold outcomes",
    "patients count treated enrolled": "seems to count patients",
}


def ask_about_the_rest(layout: Layout, randomised: bool, ordered: bool = True) -> None:
    """`ordered` says that the rows' order and their grouping into cohorts matter."""
    for column in layout.columns:
        if column.values and column not in layout.chosen:
            doubts = filter(None, _doubts(layout, column, randomised, ordered))
            if doubt := next(doubts, None):
                layout.ask(column, doubt)


def _doubts(
    layout: Layout, column: Column, randomised: bool, ordered: bool
) -> Iterator[str | None]:
    """The plainest first. It ends once the column is seen to be harmless."""
    role, heading = layout.role(column), column.heading
    if not role and _was_outranked(layout, column):
        return
    if role in (None, "note", "status", "cohort", "site"):
        yield _unread_control(layout, column)
    if role:
        yield contradiction(layout, column) if role == "note" else None
        return
    if layout.per_patient:
        yield unreported_dlt(layout, column) or unfinished_window(layout, column)
        if (agrees := agrees_on_dlts(layout, column)) is not None:
            yield None if agrees else "gives other DLTs than the column that is read"
            return
    yield _other_order(layout, column) if ordered and not has_order(layout) else None
    if len(column.values) > 1 and column.all(lambda text: SCHEDULE.fullmatch(folded(text))):
        yield "has different schedules, and the grid has one"
    for levels in (layout.names.levels[at] for at in heading.factors if "unit" in heading.words):
        if levels.unit and set(map(squeezed, column.values)) != {levels.unit}:
            yield f"gives another unit than {levels.unit}"
    if not _is_about_something_else(layout, column):
        yield _as_dose(layout, column) or _by_heading(layout, column)
        yield contradiction(layout, column)
        if column not in layout.guesses and not (heading.has("subset") and reads_standing(layout)):
            yield _by_shape(layout, column, randomised, ordered)


def _was_outranked(layout: Layout, column: Column) -> bool:
    """Such as the planned dose beside the actual one, or a second identifier."""
    role = layout.guesses[column].role if column in layout.guesses else None
    settled = role in ("combination", "patient", "trial", "weight") or isinstance(role, Level)
    counted = role in ("patients", "treated") and layout.per_patient
    return settled or counted or (role not in (None, "status") and role in layout)


def _is_about_something_else(layout: Layout, column: Column) -> bool:
    heading = column.heading
    if column.is_dates or heading.has("date"):
        return True
    if "exclu" in "".join(heading.words) or (heading.has("dlt") and heading.has("evaluable")):
        return heading.has("share")
    # Whether a patient had enough of the drugs, or stayed, is how trials define "evaluable".
    dosing = heading.has("actual planned") or {"compliance", "intensity"} & set(heading.words)
    if (column.is_flag and dosing) or heading.has("completed excluded"):
        if "evaluable" in layout and not heading.has("dlt control"):
            return True
        if column.is_flag:
            return False
    if not column.varies and heading.ideas == ("type",):
        return True
    planned = heading.has("planned") and heading.has("patients count") and not heading.factors
    return planned or heading.has("share aside detail")


def _unread_control(layout: Layout, column: Column) -> str | None:
    if column.heading.has("aside") and not column.all(
        lambda text: is_control(text) or is_active(text)
    ):
        return None
    roles = [*layout.dose_roles, "arm"]
    for row, cell in zip(layout.table.rows, column.cells, strict=True):
        if is_control(cell.text):
            texts = [layout.cell(row, role).text for role in roles if role in layout]
            read = any(map(is_control, texts)) or all(number(text) == 0 for text in texts)
            if not (read or flag(layout.cell(row, "control").text)):
                return f"says {quoted(cell.text)} in row {row.number}"
    return None


def _other_order(layout: Layout, column: Column) -> str | None:
    """Dates, or numbers that tell the time, by which the doses would come in another order."""
    heading, doses = column.heading, doses_by_row(layout)
    # One patient's other dates, of birth or of a last visit, say little of when a cohort began.
    if layout.per_patient and heading.has("aside detail dlt"):
        return None
    keys: list[list[int | float]] = []
    if column.numbers and (column.is_consecutive or heading.has("visit first order enrolled")):
        kind, keys = "numbers", [[float(value) for value in column.numbers]]
        if heading.has("aside") or (column.is_consecutive and len(doses) < 3):
            return None
    else:
        read = column.dates.options
        found = [read(cell.text) or read(f"1 {cell.text}") for cell in column.cells]
        kind, habits = (
            "dates",
            set.intersection(*(set(each) for each in found if each), {"dmy", "mdy", "ymd"}),
        )
        doses = [dose for dose, each in zip(doses, found, strict=True) if each]
        keys = [[each[habit].toordinal() for each in found if each] for habit in habits]

    def runs(key: Callable[[int], float]) -> list[object]:
        return [dose for dose, _ in groupby(doses[at] for at in sorted(range(len(doses)), key=key))]

    keys = [each for each in keys if len(each) == len(doses)]
    same = not keys or any(runs(each.__getitem__) == runs(float) for each in keys)
    return None if same else f"has {kind} that are not in the rows' order"


def _as_dose(layout: Layout, column: Column) -> str | None:
    heading, names = column.heading, layout.names
    if column.is_flag and not heading.factors:
        return None
    for at, levels in enumerate(names.levels):
        role, name = layout.level(at), levels.factor.name
        named, lacking = (
            at in (*heading.factors, heading.position),
            not (role or "combination" in layout),
        )
        if named and lacking:
            unit = f", but in {heading.unit}" if heading.unit not in ("", levels.unit) else ""
            return f"may hold the doses of {name}{unit}, or the numbers of its levels"
        if all(map(levels.matches, column.filled)):
            if lacking:
                return f"seems to hold the doses of {name}"
            same = role and _same(column, layout[role], levels.matches)
            if (named or heading.has("actual")) and not same and not heading.has("planned"):
                return f"seems to hold other doses of {name} than those that are read"
    if heading.has("actual") and heading.has("dose treatment combination arm drug"):
        return (
            None if column.determines(doses_by_row(layout)) else "may say what was actually given"
        )
    if heading.has("actual combination") and "combination" in layout and column.all(names.find):
        same = _same(column, layout["combination"], lambda cell: names.find(cell.text))
        return None if same or heading.has("planned") else "may say what was actually given"
    dose = heading.unit not in ("", "kg") or heading.ideas == ("drug",)
    if dose and column.numbers and column.varies and not heading.factors:
        return "seems to hold a dose that the grid does not have"
    return None


def _same(one: Column, other: Column, meaning: Callable[[Cell], object]) -> bool:
    return all(
        meaning(a) == meaning(b) for a, b in zip(one.cells, other.cells, strict=True) if a.text
    )


def _by_heading(layout: Layout, column: Column) -> str | None:
    heading = column.heading
    positive = heading.has("evaluable completed treated enrolled subset") and not heading.has("not")
    if (
        not column.varies
        and flag(column.values[0]) is positive
        and (layout.per_patient or not positive or not column.is_whole)
    ):
        return None
    if heading.has("subset") and (reads_standing(layout) or not column.varies):
        return None
    for ideas, doubt in _BY_HEADING.items():
        if heading.has(ideas):
            counts = column.is_whole and _could_count(layout, column)
            standing = heading.has("evaluable excluded pending backfill subset")
            if (
                column.is_flag
                or column.is_fraction
                or counts
                or (standing and not reads_standing(layout))
            ):
                return doubt
    return None


def _could_count(layout: Layout, column: Column) -> bool:
    if layout.per_patient and "patient" in layout:
        return False
    return 0 < max(column.numbers) <= _LARGEST_COHORT and not column.heading.has("window")


def _by_shape(layout: Layout, column: Column, randomised: bool, ordered: bool) -> str | None:
    """With a heading that says nothing, what the values could be."""
    heading, doses = column.heading, doses_by_row(layout)
    numbers = column.numbers if column.is_whole else []
    labels_rows = column.is_unique and (heading.has("row id") or not (column.text or column.index))
    counts_rows = column.is_consecutive and min(numbers) <= 1 and numbers == sorted(numbers)
    if labels_rows or (counts_rows and (heading.ideas == ("number",) or len(numbers) > 3)):
        return None
    if column.is_flag and (column.varies or (layout.per_patient and "dlt" not in layout)):
        return "is a yes or no that could change who is counted"
    worded = "dlt" in layout and not layout["dlt"].numbers
    if (
        numbers
        and _could_count(layout, column)
        and not (layout.per_patient and (worded or max(numbers) == 1))
    ):
        return "has numbers that could count patients"
    if randomised and len(column.values) == 2 and not finds_controls(layout):
        return "has two values, which could be the two arms"
    if len(column.filled) < len(doses) or column.is_unique or not column.determines(doses):
        return None
    if layout.per_patient and "patient" not in layout and len(column.values) > len(set(doses)):
        return "could name patients who have several rows"
    sizes = [numbers.count(value) for value in sorted(set(numbers))]
    if ordered and "cohort" not in layout and min(sizes[:-1], default=0) > 1:
        return "has numbers that could be those of the cohorts"
    return None
