"""Progress events, and ways to run the long work that yields them.

Long work is a generator. It yields events as it goes, and returns its result at the end. Closing
the generator cancels the work, so the same code serves the commands, the API and the window.
"""

import sys
from collections.abc import Callable, Generator
from contextlib import closing
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")


class Progress(NamedTuple):
    """How far some work has gone: `done` steps out of `total`."""

    done: int
    total: int


def map_events(
    work: Generator[object, None, Result], change: Callable[[object], object]
) -> Generator[object, None, Result]:
    """Do the same work and return its result, but pass each event through `change`."""
    with closing(work):
        while True:
            try:
                event = next(work)
            except StopIteration as end:
                result: Result = end.value
                return result
            yield change(event)


def with_bar(work: Generator[object, None, Result], label: str) -> Result:
    """Run the work and return its result, drawing a bar in a terminal or a notebook."""
    from tqdm import tqdm

    # A notebook always gets a bar. None leaves it to tqdm, which draws only on a terminal.
    hidden = False if "ipykernel" in sys.modules else None
    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    # The total of 1 stands in until the first event gives the real one.
    bar = tqdm(desc=label, total=1, bar_format=layout, file=sys.stderr, leave=False, disable=hidden)

    def draw(event: object) -> None:
        if isinstance(event, Progress):
            bar.total = event.total
            bar.update(event.done - bar.n)

    with closing(work), bar:
        return finish(map_events(work, draw))


def finish(work: Generator[object, None, Result]) -> Result:
    """Run the work and return its result, ignoring its events."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: Result = end.value
            return result
