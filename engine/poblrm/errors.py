"""The one error that bad input raises, and the problems that it lists.

The commands and the window show an `InputError` to the user. Any other exception is a bug.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

Place = tuple[str | int, ...]
"""Keys and zero-based list indices that lead to a value, or one phrase such as "row 4"."""

_MOST_SHOWN = 20
"""An error's message lists so many problems, and counts the rest. It affects only its length."""


class Problem(NamedTuple):
    """One thing that is wrong with the input.

    As text it reads like "designs[0].prior.sigma1: is missing".

    Attributes
    ----------
    place : tuple of str and int
        The keys and zero-based indices that lead to the value, or one phrase such as "row 4". It is
        empty if the problem is with the input as a whole.
    cause : str
        What is wrong there.
    """

    place: Place
    cause: str

    def __str__(self) -> str:
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.place)
        return f"{path.removeprefix('.')}: {self.cause}" if path else self.cause


def range_problems(ranges: Mapping[str, tuple[int | None, int, int]]) -> Iterator[Problem]:
    """Yield a problem for each whole number that is outside its range.

    `ranges` gives each name its value, then the least and the most that it may be. A value of None
    was not given, and is passed over.
    """
    for name, (value, least, most) in ranges.items():
        if value is not None and not least <= value <= most:
            yield Problem((name,), f"must be from {least} to {most:,}, not {value:,}")


class InputError(Exception):
    """The error raised for input that cannot be used, such as a faulty file or argument.

    Its message has a line for each of the first 20 problems, with its source, place and cause.

    Parameters
    ----------
    problems : str or iterable of Problem
        What is wrong. A string is one problem, with no place.
    source : str, optional
        Where the input came from, such as the name of a file.

    Attributes
    ----------
    problems : tuple of Problem
        All the problems. Each has a `place`, which is a tuple of the keys and zero-based indices
        that lead to the value, and a `cause` in words.
    source : str
        Where the input came from. It is empty if that is not known.

    Examples
    --------
    >>> error = InputError("the file is empty", source="trial.json")
    >>> print(error)
    trial.json: the file is empty
    >>> error.problems[0].cause
    'the file is empty'
    """

    def __init__(self, problems: str | Iterable[Problem], source: str = "") -> None:
        self.problems = (Problem((), problems),) if isinstance(problems, str) else tuple(problems)
        self.source = source
        super().__init__(self.problems, source)

    def within(self, source: object) -> "InputError":
        """Return a new error that has the same problems, and names their source.

        Parameters
        ----------
        source : object
            Where the input came from, such as a path. It is shown as `str(source)`.

        Returns
        -------
        InputError
            The new error. This one is not changed.
        """
        return InputError(self.problems, str(source))

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        lines = [f"{prefix}{problem}" for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - _MOST_SHOWN:,} more")
        return "\n".join(lines)
