"""Names of designs, orderings and scenarios: keeping them apart, and listing them in a sentence.

Two names count as the same if they differ only in case or in spacing.
"""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import TypeVar

from poblrm.values.value import Value

_Named = TypeVar("_Named", bound=Value)
_LONGEST = 200
"""The most characters that a name may have, as in the type `Name`."""
_LONGEST_STEM = 190
"""The most characters of a name that are kept in front of a number, such as " (2)"."""


def unique_name(wanted: str, taken: Iterable[str]) -> str:
    """Return `wanted`, or "wanted (2)" and so on if that is the same as a taken name."""
    return _free_name(wanted, {_comparison_key(name) for name in taken})


def uniquely_named(items: Iterable[tuple[str, _Named]]) -> tuple[_Named, ...]:
    """Return each item under the name wanted for it, numbered if an earlier one has that name."""
    keys: set[str] = set()
    named = []
    for wanted, item in items:
        name = _free_name(wanted, keys)
        keys.add(_comparison_key(name))
        named.append(item if name == dict(item)["name"] else item.edit(name=name))
    return tuple(named)


def listed(items: Iterable[str], most: int = 3) -> str:
    """Return the items as words, such as "a, b and c". Past `most`, "a, b, c and 4 more".

    There must be at least one item.
    """
    shown = list(items)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    leading = ", ".join(shown[:-1])
    return " and ".join(part for part in (leading, shown[-1]) if part)


def _free_name(wanted: str, keys: set[str]) -> str:
    """Return `wanted`, cut to length, and numbered if its key is among `keys`."""
    if _comparison_key(wanted[:_LONGEST]) not in keys:
        return wanted[:_LONGEST]
    numbered = (f"{wanted[:_LONGEST_STEM]} ({number})" for number in count(2))
    return next(name for name in numbered if _comparison_key(name) not in keys)


def _comparison_key(name: str) -> str:
    """Return the form in which names are compared."""
    return " ".join(name.casefold().split())


def repeats(names: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield the index and the name of each one that is the same as an earlier name."""
    seen = set()
    for index, name in enumerate(names):
        key = _comparison_key(name)
        if key in seen:
            yield index, name
        seen.add(key)
