"""Names for things that the program adds to a project."""

from collections.abc import Iterable
from itertools import count

_LONGEST = 180  # leaves room for a number within a name's 200 characters


def unique_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, or "wanted (2)" and so on if a reader could not tell it from a taken name."""
    keys = {_key(name) for name in taken}
    if _key(wanted[:_LONGEST]) not in keys:
        return wanted[:_LONGEST]
    numbered = (f"{wanted[:_LONGEST]} ({number})" for number in count(2))
    return next(name for name in numbered if _key(name) not in keys)


def listed(items: Iterable[str], most: int = 3) -> str:
    """Such as "a, b and c", or "a, b, c and 4 more"."""
    shown = list(items)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def _key(name: str) -> str:
    return " ".join(name.casefold().split())
