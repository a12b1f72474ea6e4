"""The base of every value in a project, and the field types that they share."""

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
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    return text


def _date(value: object) -> datetime.date:
    if type(value) is datetime.date:
        return value
    if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value, re.ASCII)):
        raise ValueError("must be a date written as YYYY-MM-DD")
    try:
        return datetime.date.fromisoformat(value)
    except ValueError:
        raise ValueError(f"the calendar has no date {value}") from None


Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Count = Annotated[Whole, Field(ge=0)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Proportion = Annotated[Number, Field(ge=0, le=1)]
Switch = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(strict=True, max_length=10_000)]
Name = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_not_blank)]
Date = Annotated[datetime.date, BeforeValidator(_date)]


class Value(BaseModel):
    """Frozen and always valid. Build one from users' input with `parse` or `edit`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def parse(cls, data: object) -> Self:
        """Validate plain data, or raise `InputError` with every problem found."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(explain(error)) from None

    def edit(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.parse({name: getattr(self, name) for name in type(self).model_fields} | changes)

    def problems(self) -> Iterable[Problem]:
        """Faults that involve more than one field, with places relative to this value."""
        return ()

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        # Pydantic counts only the valid entries, and would list the faults of millions of others.
        for name, most in _longest(cls) if isinstance(data, dict) else ():
            if isinstance(entries := data.get(name), list) and len(entries) > most:
                raise Inconsistent([Problem((name,), too_many(most))])
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if found := list(self.problems()):
            raise Inconsistent(found)
        return self


@cache
def _longest(model: type[Value]) -> list[tuple[str, int]]:
    """The lists that have a limit on their length."""
    return [
        (name, rule.max_length)
        for name, field in model.model_fields.items()
        for rule in field.metadata
        if get_origin(field.annotation) is tuple and hasattr(rule, "max_length")
    ]


def fingerprint(*inputs: object) -> str:
    """A digest of values and plain data.

    Fields at their default are left out, so that adding an optional field to the format does not
    put saved results out of date.
    """
    text = json.dumps(inputs, sort_keys=True, default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(value: Value) -> object:
    return value.model_dump(mode="json", exclude_defaults=True)
