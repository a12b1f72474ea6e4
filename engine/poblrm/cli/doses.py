"""Reads the doses, units and cells that `poblrm new` is given as text.

A comma separates doses, and "=" follows a factor's name, so neither can be part of a label. A
misread dose would reach a patient. So text that looks as if it held a decimal comma, or that could
mean two things, is refused with an `InputError` that names its flag.

A *factor* is a drug or a schedule. A *cell* is one dose of each factor. The cells that are not left
out are the *combinations*, numbered from 1.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from poblrm.errors import InputError, Problem

_NUMBER = re.compile(r"\d+(\.\d*)?|\.\d+", re.ASCII)
_COMBINATION_NUMBER = re.compile(r"[0-9]{1,9}")

_NUMBERS_ADVICE = "Write numbers as 2.5 and 1000, and put only commas between doses."
_LABEL_ADVICE = 'a name, a unit or a dose cannot hold a comma or "=" here: add those in the window'


class NamedDoses(NamedTuple):
    """A factor as it was typed: a drug or a schedule, with its doses from least to most toxic."""

    name: str
    doses: list[str]


def read_factor(text: str) -> NamedDoses:
    """Return the factor in a value of `--factor`, such as "Drug A=100,200,400"."""
    name, equals, listed = text.partition("=")
    if not equals or not name.strip():
        cause = 'must be a name and its doses, such as "Drug A=100,200,400"'
        raise _refusal("--factor", text, cause)
    if "," in name or "=" in listed or _protects_a_comma(listed):
        raise _refusal("--factor", text, _LABEL_ADVICE)
    doses = _split("--factor", text, listed)
    doubt = _sign_of_a_decimal_comma(listed, doses)
    if doubt:
        raise _refusal("--factor", text, f"{doubt}. Is there a decimal comma? {_NUMBERS_ADVICE}")
    return NamedDoses(name.strip(), doses)


def read_units(texts: Sequence[str]) -> str | dict[str, str]:
    """Return the unit of every factor ("mg"), or the units by factor ("Drug A=mg"), or {}."""
    by_name: dict[str, str] = {}
    for text in texts:
        if "," in text or text.count("=") > 1:
            raise _refusal("--unit", text, f"takes one unit at a time, and {_LABEL_ADVICE}")
        if "=" not in text:
            if len(texts) > 1:
                cause = 'is for every factor, so it must stand alone: or name each, as "Drug A=mg"'
                raise _refusal("--unit", text, cause)
            return text.strip()
        name, unit = _name_and_value(text)
        if name in by_name:
            raise _refusal("--unit", text, f"{name} already has a unit")
        by_name[name] = unit
    return by_name


def read_cell(flag: str, text: str, factors: Sequence[NamedDoses]) -> list[str]:
    """Return one dose of each factor, in the factors' order.

    The text has them in that order ("200,10"), or each with its name ("Drug B=10,Drug A=200").
    Whether the factors have those doses is checked when the project is built.
    """
    parts = _split(flag, text, text)
    names = [factor.name for factor in factors]
    if len(parts) != len(names):
        cause = f"needs one dose of each factor ({', '.join(names)}), and has {len(parts)}"
        if len(parts) > len(names):
            cause += ": write decimals with a point, and not a comma"
        raise _refusal(flag, text, cause)
    if "=" not in text:
        return parts
    by_name = dict(map(_name_and_value, parts))
    if set(by_name) != set(names):
        raise _refusal(flag, text, f"must name each factor once ({', '.join(names)}), or none")
    return [by_name[name] for name in names]


def read_start(
    text: str, factors: Sequence[NamedDoses], left_out: Sequence[list[str]]
) -> int | list[str]:
    """Return the number of the combination in a value of `--start`, or its doses.

    A lone whole number is a combination's number, unless it is a dose of the only factor. If it
    could be either, and they may be different combinations, it is refused.
    """
    lone = text.strip()
    if not _COMBINATION_NUMBER.fullmatch(lone):
        return read_cell("--start", text, factors)
    number = int(lone)
    name, doses = factors[0]
    if len(factors) > 1 or lone not in doses:
        return number
    # From here on there is one factor, and the text is one of its doses. With doses 10,20,40, "20"
    # can only be a dose. With 1,2,3, "2" is the same either way. With 2,4,8, "2" is refused.
    if not 1 <= number <= len(doses):
        return [lone]
    doses_are_their_numbers = doses[:number] == [str(each) for each in range(1, number + 1)]
    if doses_are_their_numbers and not left_out:
        return number
    cause = f'could be a dose or a combination\'s number: name the dose, as "{name}={lone}"'
    raise _refusal("--start", text, cause)


def _split(flag: str, text: str, listed: str) -> list[str]:
    """Return the parts of `listed` between its commas. `text` is the flag's whole value."""
    if ";" in listed:
        raise _refusal(flag, text, f"has a semicolon. {_NUMBERS_ADVICE}")
    parts = [part.strip() for part in listed.split(",")]
    if not all(parts):
        raise _refusal(flag, text, "has a blank dose")
    return parts


def _name_and_value(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    return name.strip(), value.strip()


def _protects_a_comma(listed: str) -> bool:
    """Return whether quotes, brackets or a backslash try to keep a comma inside one label.

    An example is the list `daily (am, pm),weekly`, which would else be read as three doses.
    """
    if '"' in listed or "\\," in listed:
        return True
    for part in listed.split(","):
        unclosed = part.count("(") != part.count(")") or part.count("[") != part.count("]")
        opens_a_quote = part.strip().startswith("'")
        if unclosed or opens_a_quote:
            return True
    return False


def _sign_of_a_decimal_comma(listed: str, doses: list[str]) -> str | None:
    """Return what suggests that a comma stood inside a number, or None if nothing does.

    Not every such comma can be noticed: "2,5,10" is three doses.
    """
    if re.search(r"\d,\d", listed) and re.search(r",\s", listed):  # "2,5, 10"
        return "only some commas have a space after them"
    if re.search(r"\d,0\d", listed):  # "0,05" or "1,000"
        return "a dose starts with a needless 0"
    amounts = [float(dose) for dose in doses if _NUMBER.fullmatch(dose)]
    if len(set(amounts)) < len(amounts):  # "2,5,5"
        return "a dose appears twice"
    # They may fall throughout, as the days between doses do.
    if amounts not in (sorted(amounts), sorted(amounts, reverse=True)):  # "12,5,25"
        return "the doses are out of order"
    for dose, following in pairwise(doses):  # "2,5 mg"
        is_number_with_words = following[0].isdigit() and not _NUMBER.fullmatch(following)
        if _NUMBER.fullmatch(dose) and is_number_with_words:
            return f'"{following}" has a unit that "{dose}" lacks (use --unit)'
    return None


def _refusal(flag: str, text: str, cause: str) -> InputError:
    return InputError([Problem((f'{flag} "{text}"',), cause)])
