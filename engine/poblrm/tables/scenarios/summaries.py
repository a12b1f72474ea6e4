"""Takes out of a table of scenarios the rows that only summarise the others, such as "Mean".

A scenario could have such a name too, so the row's values must bear its name out.
"""

import re
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal

from poblrm.tables.reading.cells import Row, number
from poblrm.tables.reading.table import Table
from poblrm.tables.words.cell_words import plain_words

Statistic = Callable[[list[Decimal]], Decimal]

_STATISTICS: dict[tuple[str, ...], Statistic] = {
    ("mean", "average", "avg"): statistics.mean,
    ("median",): statistics.median,
    ("total", "sum"): lambda values: sum(values, Decimal()),
    ("min", "minimum"): min,
    ("max", "maximum"): max,
    ("sd", "std", "stdev", "standard deviation"): statistics.stdev,
}
# The "mean" of "mean", "overall mean" or "mean of all scenarios".
_NAME_IN_LABEL = re.compile(
    r"(?:overall |column )?(.*?)(?: (?:of|over|all|across|scenarios|toxicity))*"
)
_SMALLEST_TOLERANCE = Decimal("1e-9")
"""The difference that is always allowed, because a spreadsheet's last digits may differ.

A spreadsheet calculates in binary floating point, and this file in decimals. The size is a choice:
far above the rounding error, and far below any real difference.
"""


def drop_summaries(table: Table, value_columns: Sequence[int]) -> None:
    """Remove each row that is named like a summary. Add a problem if it is not really one."""
    scenarios = []
    summaries = []
    for row in table.rows:
        statistic = _named_statistic(row, value_columns)
        if statistic is None:
            scenarios.append(row)
        else:
            summaries.append((row, statistic))
    table.rows = scenarios
    for row, statistic in summaries:
        if not all(_summarises(row, statistic, scenarios, column) for column in value_columns):
            cause = "is named like a summary, but is not that of the others: rename or delete it"
            table.add_problem(row, cause)


def _named_statistic(row: Row, value_columns: Sequence[int]) -> Statistic | None:
    """Return the statistic that the row's first label names, if any. A row number is no label."""
    labels = (
        plain_words(text)
        for column, text in enumerate(row.texts)
        if text and column not in value_columns
    )
    label = next((text for text in labels if not text.isdigit()), "")
    match = _NAME_IN_LABEL.fullmatch(label)
    for names, statistic in _STATISTICS.items():
        if match and match[1] in names:
            return statistic
    return None


def _summarises(summary: Row, statistic: Statistic, scenarios: list[Row], column: int) -> bool:
    """Return whether the summary's cell is blank, or is the statistic to the digits it shows.

    It may be out by one in its last digit. With fewer than two values, only a blank passes.
    """
    shown = _value(summary, column)
    cells = (_value(row, column) for row in scenarios)
    values = [value for value in cells if value is not None]
    if shown is None or len(values) < 2:
        return not summary.cell(column).text
    last_digit = Decimal(1).scaleb(int(shown.as_tuple().exponent))  # 0.01 for "0.18".
    # If the summary shows a bare "0" or "1", its last digit is a whole unit, and any proportion
    # would pass. So the tolerance is at most half of the largest value.
    tolerance = max(min(last_digit, max(values) / 2), _SMALLEST_TOLERANCE)
    return abs(statistic(values) - shown) <= tolerance


def _value(row: Row, column: int) -> Decimal | None:
    return number(row.cell(column).text.removesuffix("%"))
