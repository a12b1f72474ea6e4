"""Dates as people write them. A column's dates are read together, to tell day from month."""

import contextlib
import re
from collections.abc import Iterable
from datetime import date

from poblrm.errors import InputError
from poblrm.tables.reading.cells import folded, quoted

# Not the calendar module's names, which follow the locale.
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_ORDERS = ("dmy", "mdy", "ymd")
_LONGEST = 60
_TIME = re.compile(
    r"[t ,:]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$"
)
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_YEARS = range(1900, 2200)


class DateReader:
    def __init__(self, column: Iterable[str]) -> None:
        found = [dates for text in column if (dates := _readings(text))]
        self._orders = {order for order in _ORDERS if all(order in dates for dates in found)}

    def options(self, text: str) -> dict[str, date]:
        """The date under each habit of ordering that the whole column allows."""
        found = _readings(text)
        return {order: found[order] for order in self._orders or found if order in found}

    def parse(self, text: str) -> date | None:
        if not text:
            return None
        dates = sorted(set(self.options(text).values()))
        if not dates:
            raise InputError(f"{quoted(text)} is not a date: write it as YYYY-MM-DD")
        if len(dates) > 1:
            options = " or ".join(f"{d.day} {_MONTHS[d.month - 1].title()} {d.year}" for d in dates)
            raise InputError(f"{quoted(text)} can mean {options}: write it as YYYY-MM-DD")
        return dates[0]


def _readings(text: str) -> dict[str, date]:
    """The date that the text means under each habit of ordering day, month and year."""
    if len(text) > _LONGEST:
        return {}
    plain = _FILLER.sub("", _TIME.sub("", folded(text)))
    if re.fullmatch(r"\d{8}", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    parts = re.findall(r"\d+|[^\W\d]+", plain)
    if len(parts) != 3:
        return {}
    found = {
        order: day for order in _ORDERS if (day := _date(dict(zip(order, parts, strict=True))))
    }
    named = any(part.isalpha() for part in parts)
    # 02-Jan-24 and 02.01.2024 are day first wherever they are written.
    if "dmy" in found and (named or re.fullmatch(r"\d+\. ?\d+\. ?\d{4}", plain)):
        return dict.fromkeys(_ORDERS, found["dmy"])
    if found and (named or len(parts[0]) == 4):
        return dict.fromkeys(_ORDERS, next(iter(found.values())))
    return found


def _date(parts: dict[str, str]) -> date | None:
    year, month, day = parts["y"], parts["m"], parts["d"]
    for index, name in enumerate(_MONTHS, start=1):
        if len(month) >= 3 and name.startswith(month):
            month = str(index)
    if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2:
        with contextlib.suppress(ValueError):
            full = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
            return date(full, int(month), int(day)) if full in _YEARS else None
    return None
