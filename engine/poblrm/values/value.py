"""The base of every value in a project, the types of their fields, and their fingerprints.

A *value* is a pydantic model that cannot be changed and is always valid. Its fields are its keys in
the project file. An edit makes a new value, so a background task can safely keep the one that it
was given.
"""

import datetime
import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, Self, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from poblrm.errors import InputError, Problem
from poblrm.values.messages import Inconsistent, explain, too_many


def _whole(value: object) -> object:
    """Return a float such as 3.0 as an integer, and anything else as it is."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    return text


def _date(value: object) -> datetime.date:
    """Return a date, given one or its text. Other ISO forms, and times of day, are refused."""
    if type(value) is datetime.date:
        return value
    if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value, re.ASCII)):
        raise ValueError("must be a date written as YYYY-MM-DD")
    try:
        return datetime.date.fromisoformat(value)
    except ValueError:
        raise ValueError(f"the calendar has no date {value}") from None


# The types of fields. They are strict: text is never taken for a number, nor 1 for true. The
# limits on the length of text are choices, which only keep out absurd input.
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Count = Annotated[Whole, Field(ge=0)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Proportion = Annotated[Number, Field(ge=0, le=1)]
"""A number from 0 to 1. Unlike a `Probability`, it may be 0 or 1."""
Switch = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(strict=True, max_length=10_000)]
Name = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_not_blank)]
Date = Annotated[datetime.date, BeforeValidator(_date)]


class Value(BaseModel):
    """A part of a project, which cannot be changed and is always valid.

    Build one from users' input with `parse` or `edit`, which word any faults for a user. A subclass
    checks one field by its type, and several together by overriding `problems`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def parse(cls, data: object) -> Self:
        """Return the value that plain data describe, or raise `InputError` with every problem."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(explain(error)) from None

    def edit(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, or raise `InputError` if that is not valid."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return self.parse(fields | changes)

    def problems(self) -> Iterable[Problem]:
        """Return the faults that involve more than one field, with places relative to this value.

        It is called whenever a value is made, once each field is valid by itself.
        """
        return ()

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        """Refuse a list that is too long, before any of its entries is looked at."""
        # Pydantic counts only the valid entries, and would list the faults of millions of others.
        if isinstance(data, dict):
            for name, most in _length_limits(cls):
                entries = data.get(name)
                if isinstance(entries, list) and len(entries) > most:
                    raise Inconsistent([Problem((name,), too_many(most))])
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        """Refuse a value that has `problems`."""
        problems = list(self.problems())
        if problems:
            raise Inconsistent(problems)
        return self


@cache
def _length_limits(model: type[Value]) -> list[tuple[str, int]]:
    """Return the name and the greatest length of each list field that has a limit."""
    return [
        (name, rule.max_length)
        for name, field in model.model_fields.items()
        for rule in field.metadata
        if get_origin(field.annotation) is tuple and hasattr(rule, "max_length")
    ]


def fingerprint(*inputs: object) -> str:
    """Return a short code for some values or plain data, by which a change in them is noticed.

    It is the first 16 hexadecimal digits of a SHA-256 hash of their JSON. Fields at their default
    are left out, so that adding an optional field to the format does not put saved results out of
    date.
    """
    text = json.dumps(inputs, sort_keys=True, default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(value: Value) -> object:
    """Return a value as plain data, without the fields that are at their default."""
    return value.model_dump(mode="json", exclude_defaults=True)
