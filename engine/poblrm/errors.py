"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

Place = tuple[str | int, ...]
"""Keys and zero-based list indices that lead to a value, or one phrase such as "row 4"."""

_MOST_SHOWN = 20


class Problem(NamedTuple):
    place: Place
    cause: str

    def __str__(self) -> str:
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.place)
        return f"{path.removeprefix('.')}: {self.cause}" if path else self.cause


def range_problems(ranges: Mapping[str, tuple[int | None, int, int]]) -> Iterator[Problem]:
    """Each name has its value, if one was given, then the least and the most that it may be."""
    for name, (value, least, most) in ranges.items():
        if value is not None and not least <= value <= most:
            yield Problem((name,), f"must be from {least} to {most:,}, not {value:,}")


class InputError(Exception):
    """Input that cannot be used. The message names the source, each place and each cause."""

    def __init__(self, problems: str | Iterable[Problem], source: str = "") -> None:
        self.problems = (Problem((), problems),) if isinstance(problems, str) else tuple(problems)
        self.source = source
        super().__init__(self.problems, source)

    def within(self, source: object) -> "InputError":
        """The same problems, said of a named file."""
        return InputError(self.problems, str(source))

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        lines = [f"{prefix}{problem}" for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - _MOST_SHOWN:,} more")
        return "\n".join(lines)
