"""What a column that is not read may say against the doses that are, or against their order.

Each function named `..._doubt` returns a *doubt*, or None if it has none. A doubt is a reason to
ask the user what the column means, in words that follow the column's name. A heading's *ideas*
stand for sets of synonyms. The idea "unrelated" covers age, sex, response and the like.

The *layout* is the table with a *role* for each column that is read, such as "dlts" or "date". A
*factor* is a drug or a schedule, known by its index in the grid, and its *levels* are its doses.

`layout.doses_by_row()` has a value for each row, which is equal in rows with the same doses.
`column.determines` of those says whether rows that agree in the column always have the same doses.
`column.is_flag` says that it holds only yes and no. A heading's `factors` are those that it names,
and its `position` is one that it points to by number or letter, as "dose2" does.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Cell, normalised, number, quoted, squeezed
from poblrm.tables.reading.dates import CONVENTIONS
from poblrm.tables.words.cell_words import is_active, is_control, yes_or_no
from poblrm.tables.words.level_names import SCHEDULE

_MAY_BE_ACTUAL = "may say what was actually given"


def control_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt if the column names the control in a row that is not read as the control's."""
    only_arms = column.all(lambda text: is_control(text) or is_active(text))
    # Under a heading such as "Prior therapy", one "Placebo" among other values is not this trial's.
    if column.heading.has_idea("unrelated") and not only_arms:
        return None
    roles = [role for role in (*layout.dose_roles, "arm") if role in layout]
    for row, cell in zip(layout.table.rows, column.cells, strict=True):
        if is_control(cell.text):
            texts = [layout.text(row, role) for role in roles]
            read_as_control = (
                any(is_control(text) for text in texts)
                or all(number(text) == 0 for text in texts)
                or yes_or_no(layout.text(row, "control"))
            )
            if not read_as_control:
                return f"says {quoted(cell.text)} in row {row.number}"
    return None


def schedule_doubt(column: Column) -> str | None:
    """Return a doubt if the column has several schedules, such as "QD" and "BID"."""
    if len(column.values) > 1 and column.all(lambda text: SCHEDULE.fullmatch(normalised(text))):
        return "has different schedules, and the grid has one"
    return None


def unit_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt if a column such as "Drug A unit" has another unit than the grid."""
    if column.heading.has_word("unit"):
        units = {squeezed(text) for text in column.values}
        for factor in column.heading.factors:
            grid_unit = layout.names.levels[factor].unit
            if grid_unit and units != {grid_unit}:
                return f"gives another unit than {grid_unit}"
    return None


def dose_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt if the column may hold doses that are lacking, or differ from those read."""
    heading = column.heading
    names = layout.names
    if column.is_flag and not heading.factors:
        return None
    for factor in range(len(names.levels)):
        if doubt := _factor_doubt(layout, column, factor):
            return doubt
    about_treatment = heading.has_idea("dose", "treatment", "combination", "arm", "drug")
    # A column such as "Actual treatment" is harmless if each of its values goes with just one of
    # the doses that are read. Otherwise some patient may not have had the dose that is read.
    if heading.has_idea("actual") and about_treatment:
        return None if column.determines(layout.doses_by_row()) else _MAY_BE_ACTUAL
    may_hold_combinations = heading.has_idea("actual", "combination") and column.all(names.find)
    if may_hold_combinations and "combination" in layout:
        same = _means_the_same(column, layout["combination"], lambda cell: names.find(cell.text))
        return None if same or heading.has_idea("planned") else _MAY_BE_ACTUAL
    # A column in kilograms is the patient's weight.
    headed_as_dose = heading.unit not in ("", "kg") or heading.ideas == ("drug",)
    if headed_as_dose and column.numbers and column.varies and not heading.factors:
        return "seems to hold a dose that the grid does not have"
    return None


def _factor_doubt(layout: Layout, column: Column, factor: int) -> str | None:
    """Return a doubt if the column may hold the doses of the factor with this index."""
    heading = column.heading
    levels = layout.names.levels[factor]
    name = levels.factor.name
    role = layout.level_role(factor)
    # A factor's doses are lacking if neither its own column nor one of combinations is read.
    is_lacking = role is None and "combination" not in layout
    is_named = factor in heading.factors or factor == heading.position
    if is_named and is_lacking:
        other_unit = f", but in {heading.unit}" if heading.unit not in ("", levels.unit) else ""
        return f"may hold the doses of {name}{other_unit}, or the numbers of its levels"
    if not all(levels.matches(cell) for cell in column.filled):
        return None
    if is_lacking:
        return f"seems to hold the doses of {name}"
    may_be_actual = (is_named or heading.has_idea("actual")) and not heading.has_idea("planned")
    if may_be_actual and not (role and _means_the_same(column, layout[role], levels.matches)):
        return f"seems to hold other doses of {name} than those that are read"
    return None


def _means_the_same(column: Column, other: Column, meaning: Callable[[Cell], object]) -> bool:
    """Return whether each filled cell of the column means the same as the other column's."""
    pairs = zip(column.cells, other.cells, strict=True)
    return all(meaning(cell) == meaning(other_cell) for cell, other_cell in pairs if cell.text)


def order_doubt(layout: Layout, column: Column) -> str | None:
    """Return a doubt if the column's dates or numbers would put the doses in another order."""
    heading = column.heading
    # One patient's other dates, of birth or of a last visit, say little of when a cohort began.
    if layout.per_patient and heading.has_idea("unrelated", "detail", "dlt"):
        return None
    doses = layout.doses_by_row()
    about_time = heading.has_idea("visit", "first", "order", "enrolled")
    if column.numbers and (column.is_consecutive or about_time):
        # Two numbers may be consecutive by chance, so it takes three rows.
        if heading.has_idea("unrelated") or (column.is_consecutive and len(doses) < 3):
            return None
        times = [float(value) for value in column.numbers]
        if len(times) == len(doses) and not _keeps_order(doses, times):
            return "has numbers that are not in the rows' order"
        return None
    if _dates_change_order(column, doses):
        return "has dates that are not in the rows' order"
    return None


def _dates_change_order(column: Column, doses: list[object]) -> bool:
    """Return whether the rows' dates reorder their doses, however day and month are read.

    It is False if there are no dates, or if no one way of reading them fits them all.
    """
    dated_doses = []
    dates_by_row = []
    conventions = set(CONVENTIONS)
    for dose, cell in zip(doses, column.cells, strict=True):
        # "March 2024" is taken as the first of that month.
        dates = column.dates.options(cell.text) or column.dates.options(f"1 {cell.text}")
        if dates:
            dated_doses.append(dose)
            dates_by_row.append(dates)
            conventions &= dates.keys()
    for convention in conventions:
        if _keeps_order(dated_doses, [dates[convention].toordinal() for dates in dates_by_row]):
            return False
    return bool(conventions)


def _keeps_order(doses: list[object], times: Sequence[float]) -> bool:
    """Return whether sorting the rows by their times leaves the sequence of doses as it is."""
    by_time = sorted(range(len(doses)), key=lambda index: times[index])
    return _without_repeats(doses[index] for index in by_time) == _without_repeats(doses)


def _without_repeats(doses: Iterable[object]) -> list[object]:
    """Return one dose for each run: A, A, B, A becomes A, B, A."""
    return [dose for dose, _ in groupby(doses)]
