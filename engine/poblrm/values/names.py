"""Names for things that the program adds to a project."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import TypeVar

from poblrm.values.value import Value

_Named = TypeVar("_Named", bound=Value)
_LONGEST = 200
_LONGEST_STEM = 190


def unique_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, or "wanted (2)" and so on if a reader could not tell it from a taken name."""
    return _free(wanted, {_key(name) for name in taken})


def uniquely_named(items: Iterable[tuple[str, _Named]]) -> tuple[_Named, ...]:
    """Each item under the name wanted for it, numbered if an earlier item has that name."""
    keys: set[str] = set()
    named = []
    for wanted, item in items:
        name = _free(wanted, keys)
        keys.add(_key(name))
        named.append(item if name == dict(item)["name"] else item.edit(name=name))
    return tuple(named)


def listed(items: Iterable[str], most: int = 3) -> str:
    """Such as "a, b and c", or "a, b, c and 4 more"."""
    shown = list(items)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def _free(wanted: str, keys: set[str]) -> str:
    if _key(wanted[:_LONGEST]) not in keys:
        return wanted[:_LONGEST]
    numbered = (f"{wanted[:_LONGEST_STEM]} ({number})" for number in count(2))
    return next(name for name in numbered if _key(name) not in keys)


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def repeats(names: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each name, with its index, that a reader could not tell from an earlier one."""
    seen = set()
    for index, name in enumerate(names):
        if (key := _key(name)) in seen:
            yield index, name
        seen.add(key)
