"""Long work is a generator of progress events. Closing the generator cancels the work."""

import sys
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


def with_bar(work: Generator[object, None, Result], label: str) -> Result:
    """Run the work to its end, drawing its `Progress` events in a terminal or a notebook."""
    from tqdm import tqdm

    # None leaves it to tqdm, which draws only on a terminal.
    hidden = False if "ipykernel" in sys.modules else None
    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    bar = tqdm(desc=label, total=1, bar_format=layout, file=sys.stderr, leave=False, disable=hidden)

    def draw(event: object) -> None:
        if isinstance(event, Progress):
            bar.total = event.total
            bar.update(event.done - bar.n)

    with closing(work), bar:
        return finish(mapped(work, draw))


def finish(work: Generator[object, None, Result]) -> Result:
    """Run the work to its end, ignoring its events."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: Result = end.value
            return result
