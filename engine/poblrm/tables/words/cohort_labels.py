"""Reads the number in a cohort's label, such as "Cohort 03", "C", "III" or "third".

The numbers say in which order the cohorts of a listing entered the trial.
"""

import re

from poblrm.tables.reading.cells import normalised

# "3", "3.0", "c03", "cohort #3", "cohort 3: 200 mg" or "3 backfill".
_NUMBERED = re.compile(r"(?:cohort|coh|c)?[ _#.-]*?0*(\d{1,6})(?:\.0+)?( ?[:(].*| - .*| back.*)?")
# "b" or "cohort b".
_LETTERED = re.compile(r"(?:cohort )?([a-z])")
# "-1" or "cohort -1", which names a dose below the first, and not a place in the order.
_NEGATIVE = re.compile(r"(^| )-\d")
# "2a", "2.1" or "expansion cohort 2".
_SUBDIVIDED = re.compile(r"(?:.*cohort|coh|c)? ?(\d{1,6})(?:[a-z]|\.\d+)?")
# Other ways to count from 1.
_NUMERALS = (
    ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"),
    ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"),
    ("1st", "2nd", "3rd", "4th", "5th", "6th", "7th", "8th", "9th", "10th"),
)


def cohort_number(label: str) -> int | None:
    """Return the number that a label plainly gives, or None. "A" is 1, and "2a" gives none.

    Roman numerals are tried before letters, so "I" is 1 and "V" is 5, but "C" is 3.
    """
    plain = normalised(label)
    word = plain.replace("cohort", "").strip()
    for numerals in _NUMERALS:
        if word in numerals:
            return numerals.index(word) + 1
    if match := _LETTERED.fullmatch(plain):
        return ord(match[1]) - ord("a") + 1
    if _NEGATIVE.search(plain):
        return None
    match = _NUMBERED.fullmatch(plain)
    return int(match[1]) if match else None


def leading_number(label: str) -> int | None:
    """Return a lower-case label's number, even with a subdivision (the 2 of "2a"), or None."""
    match = _SUBDIVIDED.fullmatch(label)
    return int(match[1]) if match else cohort_number(label)
