"""Turns pydantic's validation errors into problems that are worded for a statistician.

Pydantic reports each fault with a type, a location ("loc") and a context ("ctx"), such as the limit
that was broken. A `Problem` has a place in the project file, and a cause in plain words.
"""

import difflib
import json
from collections.abc import Iterator

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from poblrm.errors import Place, Problem

_MOST_EXPLAINED = 1_000
"""With more faults than this, only the first is explained. The limit only bounds the time."""
_LONGEST_SHOWN = 40
"""A key or a value from the input is cut to so many characters. It affects only looks."""

# For each type of pydantic's errors, the words that complete "must be ...".
_EXPECTED = {
    "bool_type": "true or false",
    "dict_type": "an object in braces",
    "finite_number": "a finite number",
    "float_type": "a number",
    "greater_than": "above {gt}",
    "greater_than_equal": "at least {ge}",
    "int_type": "a whole number",
    "less_than": "below {lt}",
    "less_than_equal": "at most {le}",
    "literal_error": "{expected}",
    "model_attributes_type": "an object in braces",
    "model_type": "an object in braces",
    "string_too_long": "at most {max_length} characters long",
    "string_type": "text in quotes",
    "string_unicode": "valid Unicode text",
    "tuple_type": "a list",
}


class Inconsistent(ValueError):
    """Carries the problems of one value up through pydantic, which adds the value's place."""

    def __init__(self, problems: list[Problem]) -> None:
        # Pydantic fails on a message with half a surrogate pair, which a JSON key can hold.
        super().__init__("; ".join(map(str, problems)).encode(errors="replace").decode())
        self.problems = problems


def branch(name: str) -> str:
    """Return the tag for a branch of a union, marked so that it can be left out of places."""
    return f"<{name}>"


def _is_branch(key: str | int) -> bool:
    """Return whether a key in an error's place is a tag that `branch` made."""
    return isinstance(key, str) and key.startswith("<") and key.endswith(">")


def explain(error: ValidationError) -> list[Problem]:
    """Return the problems that a validation error stands for."""
    details = error.errors(include_url=False)
    if len(details) > _MOST_EXPLAINED:
        return [Problem((), f"has {len(details):,} faults, starting with"), *_problems(details[0])]
    # A list whose entries failed is also reported as too short, which only misleads.
    parents = {item["loc"][:end] for item in details for end in range(len(item["loc"]))}
    return [
        problem
        for item in details
        if not (item["type"] == "too_short" and item["loc"] in parents)
        for problem in _problems(item)
    ]


def _problems(item: ErrorDetails) -> Iterator[Problem]:
    """Yield the problem behind one of pydantic's faults, or the several that it carries."""
    place = tuple(key for key in item["loc"] if not _is_branch(key))
    # Our own validators raise errors that are already worded.
    cause = item.get("ctx", {}).get("error")
    if isinstance(cause, Inconsistent):
        yield from (
            Problem(_short_place(place + inner.place), inner.cause) for inner in cause.problems
        )
    else:
        yield Problem(_short_place(place), str(cause) if cause else _cause(item))


def _short_place(keys: Place) -> Place:
    """Return a place with any very long key cut short."""
    return tuple(key if isinstance(key, int) else _short(key) for key in keys)


def _cause(item: ErrorDetails) -> str:
    """Return our words for one of pydantic's own faults, or its words if we have none."""
    kind = item["type"]
    context = {key: _limit_text(value) for key, value in item.get("ctx", {}).items()}
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind].format(**context)}, not {_shown(item['input'])}"
    if kind == "missing":
        return "is missing"
    if kind == "extra_forbidden":
        return unknown_key(str(item["loc"][-1]), _known_keys(BaseModel))
    if kind == "too_short":
        return f"has {context['actual_length']} entries, and needs at least {context['min_length']}"
    if kind == "too_long":
        return too_many(item["ctx"]["max_length"])
    return item["msg"]


def too_many(limit: int) -> str:
    """Return the cause for a list that is too long."""
    return f"has more entries than the limit of {limit:,}"


def unknown_key(key: str, known: set[str]) -> str:
    """Return the cause for a key that is not expected, suggesting a known one that is like it."""
    if key in known:
        return "is not a key that belongs here"
    # The cutoff is the least likeness, from 0 to 1, at which a key is suggested. It is a choice.
    close = difflib.get_close_matches(_short(key).lower(), sorted(known), n=1, cutoff=0.75)
    if close:
        return f'is an unknown key (did you mean "{close[0]}"?)'
    return "is an unknown key"


def _known_keys(model: type[BaseModel]) -> set[str]:
    """Return the names of the fields of all our own subclasses of `model`, at any depth."""
    keys: set[str] = set()
    for subclass in model.__subclasses__():
        if subclass.__module__.startswith("poblrm."):
            keys.update(subclass.model_fields)
            keys.update(_known_keys(subclass))
    return keys


def _limit_text(value: object) -> object:
    """Return a limit as text if it is a number, and otherwise as it is."""
    if isinstance(value, float):
        return f"{value:g}"
    return f"{value:,}" if isinstance(value, int) else value


def _shown(value: object) -> str:
    """Return a faulty value briefly, as it would be written in the file."""
    if isinstance(value, dict | BaseModel):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, float):
        return json.dumps(value).removesuffix(".0")
    return _short(json.dumps(value, ensure_ascii=False, default=str))


def _short(text: str) -> str:
    """Return text that is cut to length, with any invalid Unicode replaced."""
    text = text.encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."
