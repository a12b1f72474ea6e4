"""What the user can say about a table, and the questions that a table can raise."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from poblrm.errors import InputError, Problem

Topic = Literal["sheet", "encoding", "hidden-rows", "struck-out"]


@dataclass(frozen=True)
class Choices:
    columns: Mapping[str, str] = field(default_factory=dict)
    """The meaning of each heading that is not left to the reader."""
    answers: Mapping[Topic, str] = field(default_factory=dict)


class Question(NamedTuple):
    topic: Topic
    title: str
    options: Mapping[str, str]
    """Each answer, and how it is put to the user."""


class Unanswered(InputError):
    """The table cannot be read until it is mended, or the question is answered."""

    def __init__(self, question: Question, place: str, cause: str) -> None:
        super().__init__([Problem((place,) if place else (), cause)])
        self.question = question


HIDDEN_ROWS = Question(
    "hidden-rows", "Hidden rows", {"read": "Read them like the others", "skip": "Leave them out"}
)
STRUCK_OUT = Question(
    "struck-out", "Struck-out text", {"read": "Read it like the rest", "skip": "Take it as deleted"}
)
