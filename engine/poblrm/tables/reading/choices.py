"""What the user can say about how to read a table, and the questions that a table can raise.

The reader does not guess which sheet is meant, or whether hidden rows count. It raises `Unanswered`
with a `Question`. The window or the command then reads the table again, with the user's answer in
its `Choices`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from poblrm.errors import InputError, Problem

Topic = Literal["sheet", "encoding", "hidden-rows", "struck-out"]
"""What a question is about. Each topic is also the name of an option on the command line."""


@dataclass(frozen=True)
class Choices:
    """All that the user has said about how to read a table."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The meanings that the user gives to headings, such as {"Anzahl": "patients"}."""
    answers: Mapping[Topic, str] = field(default_factory=dict)
    """The answers to questions, such as {"hidden-rows": "skip"}."""


class Question(NamedTuple):
    """Something about a file that only the user can settle."""

    topic: Topic
    title: str
    options: Mapping[str, str]
    """How each answer is put to the user, by the value that goes into `Choices.answers`."""


class Unanswered(InputError):
    """The error for a table that cannot be read until it is mended, or a question is answered."""

    def __init__(self, question: Question, place: str, cause: str) -> None:
        super().__init__([Problem((place,) if place else (), cause)])
        self.question = question


HIDDEN_ROWS = Question(
    topic="hidden-rows",
    title="Hidden rows",
    options={"read": "Read them like the others", "skip": "Leave them out"},
)
STRUCK_OUT = Question(
    topic="struck-out",
    title="Struck-out text",
    options={"read": "Read it like the rest", "skip": "Take it as deleted"},
)
