"""Long work is a generator of progress events. Closing the generator cancels the work."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")


class Progress(NamedTuple):
    done: int
    total: int


def mapped(
    work: Generator[object, None, Result], change: Callable[[object], object]
) -> Generator[object, None, Result]:
    """The same work, with each event passed through `change`."""
    with closing(work):
        while True:
            try:
                event = next(work)
            except StopIteration as end:
                result: Result = end.value
                return result
            yield change(event)


def finish(work: Generator[object, None, Result]) -> Result:
    """Run the work to its end, ignoring its events."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: Result = end.value
            return result
