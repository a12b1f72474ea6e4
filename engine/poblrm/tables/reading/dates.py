"""Reads dates as people write them.

"02/01/2024" is 2 January or 1 February, according to the writer's *convention*: the order of day,
month and year. A column's dates are read together, because one "25/01/2024" settles the convention
for them all. A date that could still be read in two ways is refused.
"""

import re
from collections.abc import Iterable
from datetime import date

from poblrm.errors import InputError
from poblrm.tables.reading.cells import normalised, quoted

CONVENTIONS = ("dmy", "mdy", "ymd")
"""The orders in which day, month and year may be written."""

# Not the calendar module's names, which follow the locale.
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_LONGEST_DATE = 60
"""Longer text is no date. The limit is a choice, with room for a weekday and a time."""
_YEARS = range(1900, 2200)
"""The years that are believed. The range is a choice, to keep other numbers from being dates."""
_FIRST_SHORT_YEAR_OF_1900S = 69
"""As in `strptime`, the year "68" is 2068 and "69" is 1969."""

# A time after the date: " 14:30", " 2:30 pm" or "t14:30:00.5+01:00".
_TIME = re.compile(
    r"[t ,:]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$"
)
# The "tuesday", "nd" and "of" in "tuesday 2nd of january 2024".
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
# A run of digits or of letters: "02", "jan" and "2024" in "02jan2024".
_PART = re.compile(r"\d+|[^\W\d]+")
# "02.01.2024" or "2. 1. 2024".
_DOTTED = re.compile(r"\d+\. ?\d+\. ?\d{4}")


class DateReader:
    """Reads the dates of one column, under the conventions that fit all of them."""

    def __init__(self, column: Iterable[str]) -> None:
        readings = [_dates_by_convention(text) for text in column]
        # A text that is no date under any convention, such as "unknown", rules none of them out.
        self._conventions = [
            convention
            for convention in CONVENTIONS
            if all(convention in dates for dates in readings if dates)
        ]

    def options(self, text: str) -> dict[str, date]:
        """Return the text's date under each convention that the column allows, or {} if none.

        They are in the order of `CONVENTIONS`. If no convention fits the whole column, each date is
        judged on its own.
        """
        dates = _dates_by_convention(text)
        if not self._conventions:
            return dates
        return {each: dates[each] for each in self._conventions if each in dates}

    def parse(self, text: str) -> date | None:
        """Return the text's date, or None for a blank.

        Raise `InputError` if it is no date, or could be more than one.
        """
        if not text:
            return None
        dates = sorted(set(self.options(text).values()))
        if not dates:
            raise InputError(f"{quoted(text)} is not a date: write it as YYYY-MM-DD")
        if len(dates) > 1:
            options = " or ".join(_in_words(each) for each in dates)
            raise InputError(f"{quoted(text)} can mean {options}: write it as YYYY-MM-DD")
        return dates[0]


def _in_words(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1].title()} {day.year}"


def _dates_by_convention(text: str) -> dict[str, date]:
    """Return the date that the text means under each convention that makes a date of it.

    A form that is read alike everywhere, such as "2024-01-02", has the same date under them all.
    """
    if len(text) > _LONGEST_DATE:
        return {}
    plain = _FILLER.sub("", _TIME.sub("", normalised(text)))
    if re.fullmatch(r"\d{8}", plain):  # "20240102".
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    parts = _PART.findall(plain)
    if len(parts) != 3:
        return {}
    dates = {}
    for convention in CONVENTIONS:
        part = dict(zip(convention, parts, strict=True))
        if day := _date(year=part["y"], month=part["m"], day=part["d"]):
            dates[convention] = day
    names_month = any(part.isalpha() for part in parts)
    # 02-Jan-24 and 02.01.2024 are day first wherever they are written.
    if "dmy" in dates and (names_month or _DOTTED.fullmatch(plain)):
        return dict.fromkeys(CONVENTIONS, dates["dmy"])
    # A month's name or a year in front, as in "Jan 2 2024" or "2024-01-02", also shows the order.
    starts_with_year = len(parts[0]) == 4
    if dates and (names_month or starts_with_year):
        first_date = next(iter(dates.values()))
        return dict.fromkeys(CONVENTIONS, first_date)
    return dates


def _date(year: str, month: str, day: str) -> date | None:
    """Return the date with these parts, or None. A month's name needs three letters: "jan"."""
    for month_number, name in enumerate(_MONTHS, start=1):
        if len(month) >= 3 and name.startswith(month):
            month = str(month_number)
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    try:
        full_year = int(year)
        if len(year) == 2:
            full_year += 2000 if full_year < _FIRST_SHORT_YEAR_OF_1900S else 1900
        return date(full_year, int(month), int(day)) if full_year in _YEARS else None
    except ValueError:
        return None
