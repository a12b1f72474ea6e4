"""Long work is a generator of progress events. Closing the generator cancels the work."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")


class Progress(NamedTuple):
    done: int
    total: int


def finish(work: Generator[object, None, Result]) -> Result:
    """Run the work to its end, ignoring its events."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: Result = end.value
            return result
