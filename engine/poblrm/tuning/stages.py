"""How a search tells of its progress.

A search is a generator of events, and is made of several pieces of work that each count their own
progress. Here those counts are put on one scale, so that one bar can show them all.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeVar

from poblrm.progress import Progress, map_events

Result = TypeVar("Result")

FULL_BAR = 10_000
"""The total of every `Progress` that a search yields."""


class Stage(NamedTuple):
    """The event which says that a search has turned to something else, such as "Validating"."""

    activity: str


def rescaled(
    work: Generator[object, None, Result], place_on_bar: Callable[[Progress], int]
) -> Generator[object, None, Result]:
    """Return the same work, with each `Progress` turned into a place from 0 to `FULL_BAR`."""

    def rescale(event: object) -> object:
        if isinstance(event, Progress):
            return Progress(place_on_bar(event), FULL_BAR)
        return event

    return map_events(work, rescale)


def between(low: int, high: int) -> Callable[[Progress], int]:
    """Return the scale on which a piece of work moves the bar evenly from `low` to `high`."""
    return lambda progress: low + (high - low) * progress.done // max(1, progress.total)
