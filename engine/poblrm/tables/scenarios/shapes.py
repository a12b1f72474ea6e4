"""Scenario tables in other shapes than a row for each, and their rows that are not scenarios."""

import re
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal

from poblrm.errors import InputError
from poblrm.tables.reading.cells import Cell, Row, keyword, number, quoted
from poblrm.tables.reading.headers import MOST_TITLE_ROWS
from poblrm.tables.reading.table import Table
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.cell_words import is_control, phrase
from poblrm.tables.words.headings import HeadingReader
from poblrm.tables.words.meanings import Level, guess

NAME_HEADINGS = ("name", "scenario", "scenarios", "scenarioname", "scenarioid", "scenariono")

_SUMMARIES: dict[str, Callable[[list[Decimal]], Decimal]] = {
    "mean|average|avg": statistics.mean,
    "median": statistics.median,
    "total|sum": lambda values: sum(values, Decimal()),
    "min|minimum": min,
    "max|maximum": max,
    "sd|std|stdev|standard deviation": statistics.stdev,
}
_VALUE_HEADING = re.compile("tox|prob|dlt|truth|^p$|value")


def as_rows(table: Table, names: ArmNames) -> None:
    """Turn a table that has a row for each combination into one with a row for each scenario."""
    every = [table.header, *table.rows] if table.header else table.rows
    for at, header in enumerate(every[:MOST_TITLE_ROWS]):
        places, rows = _arm_columns(header, names), every[at + 1 :]
        if not places or not rows:
            continue
        arms = [_arm(row, places, names) for row in rows]
        if arms[0] is None:
            return
        if table.header and set(arms) == set(map(names.find, header.texts[1:])):
            table.note(header, 'could list scenarios or combinations: head the first column "name"')
        table.header = header
        for row, arm in zip(rows, arms, strict=True):
            if arm is None and sum(map(bool, row.texts)) > 1:
                table.note(row, "does not name a combination")
        _turn(
            table,
            header,
            [(row, arm) for row, arm in zip(rows, arms, strict=True) if arm is not None],
            places,
        )
        return


def _arm_columns(header: Row, names: ArmNames) -> dict[object, int]:
    read = HeadingReader(names.levels)
    roles = {found.role: at for at, text in enumerate(header.texts) if (found := guess(read(text)))}
    levels = [Level(at) for at in range(len(names.levels))]
    places: dict[object, int] = {
        role: roles[role] for role in ("combination", *levels) if role in roles
    }
    return places if "combination" in places or len(places) == len(levels) else {}


def _arm(row: Row, places: dict[object, int], names: ArmNames) -> int | None:
    if "combination" in places:
        return names.find(row.cell(places["combination"]).text)
    cells = [row.cell(at) for at in places.values()]
    try:
        return names.at([each.parse(cell) for each, cell in zip(names.levels, cells, strict=True)])
    except InputError:
        return 0 if is_control(cells[0].text) else None


def _turn(
    table: Table, header: Row, rows: list[tuple[Row, int]], places: dict[object, int]
) -> None:
    others = [at for at, text in enumerate(header.texts) if text and at not in places.values()]
    name = next((at for at in others if keyword(header.texts[at]) in NAME_HEADINGS), None)
    if name is not None:
        others = [
            at for at in others if at != name and _VALUE_HEADING.search(keyword(header.texts[at]))
        ]
        if len(others) != 1:
            table.note(header, 'needs one column of values, headed "toxicity"')
    table.check()
    scenarios: dict[str, dict[int, Cell]] = {}
    first: dict[str, int] = {}
    for row, arm in rows:
        for at in others:
            title = header.texts[at] if name is None else row.cell(name).text
            if arm in scenarios.setdefault(title, {}):
                table.note(row, f"gives {quoted(title)} a second value for combination {arm}")
            scenarios[title][arm] = row.cell(at)
            first.setdefault(title, row.number)
    table.check()
    arms = sorted({arm for _, arm in rows})
    table.header = Row(header.number, (Cell("name"), *(Cell(str(arm)) for arm in arms)))
    table.rows = [
        Row(first[title], (Cell(title), *(cells.get(arm, Cell()) for arm in arms)))
        for title, cells in scenarios.items()
    ]


def drop_summaries(table: Table, columns: Sequence[int]) -> None:
    """A row called "Mean" is left out if it is the mean of the scenarios, and else asked about."""

    def summary(row: Row) -> str | None:
        labels = (phrase(text) for at, text in enumerate(row.texts) if text and at not in columns)
        label = next((text for text in labels if not text.isdigit()), "")
        filler = r"(?:overall |column )?(?:{})(?: (?:of|over|all|across|scenarios|toxicity))*"
        return next((key for key in _SUMMARIES if re.fullmatch(filler.format(key), label)), None)

    summaries = [(row, key) for row in table.rows if (key := summary(row))]
    table.rows = [row for row in table.rows if not summary(row)]
    for row, key in summaries:
        if not all(_summarises(_SUMMARIES[key], row, table.rows, at) for at in columns):
            cause = "is named like a summary, but is not that of the others: rename or delete it"
            table.note(row, cause)


def _summarises(
    statistic: Callable[[list[Decimal]], Decimal], row: Row, rows: list[Row], column: int
) -> bool:
    shown, *cells = (number(each.cell(column).text.removesuffix("%")) for each in (row, *rows))
    values = [value for value in cells if value is not None]
    if shown is None or len(values) < 2:
        return not row.cell(column).text
    rounding = Decimal(1).scaleb(int(shown.as_tuple().exponent))
    return abs(statistic(values) - shown) <= max(min(rounding, max(values) / 2), Decimal("1e-9"))
