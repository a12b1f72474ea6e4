"""Turns pydantic's errors into problems worded for a statistician."""

import difflib
import json
from collections.abc import Iterator

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from poblrm.errors import Place, Problem

_MOST_EXPLAINED = 1_000
_LONGEST_SHOWN = 40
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
    """The tag of a union's branch, marked so that it can be left out of places."""
    return f"<{name}>"


def explain(error: ValidationError) -> list[Problem]:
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
    place = tuple(key for key in item["loc"] if key != branch(str(key)[1:-1]))
    cause = item.get("ctx", {}).get("error")
    if isinstance(cause, Inconsistent):
        yield from (Problem(_place(place + inner.place), inner.cause) for inner in cause.problems)
    else:
        yield Problem(_place(place), str(cause) if cause else _cause(item))


def _place(keys: Place) -> Place:
    return tuple(key if isinstance(key, int) else _short(key) for key in keys)


def _cause(item: ErrorDetails) -> str:
    kind = item["type"]
    context = {key: _number(value) for key, value in item.get("ctx", {}).items()}
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind].format(**context)}, not {_shown(item['input'])}"
    if kind == "missing":
        return "is missing"
    if kind == "extra_forbidden":
        return unknown_key(str(item["loc"][-1]), _keys(BaseModel))
    if kind == "too_short":
        return f"has {context['actual_length']} entries, and needs at least {context['min_length']}"
    if kind == "too_long":
        return too_many(item["ctx"]["max_length"])
    return item["msg"]


def too_many(limit: int) -> str:
    return f"has more entries than the limit of {limit:,}"


def unknown_key(key: str, known: set[str]) -> str:
    if key in known:
        return "is not a key that belongs here"
    close = difflib.get_close_matches(_short(key).lower(), sorted(known), n=1, cutoff=0.75)
    return "is an unknown key" + (f' (did you mean "{close[0]}"?)' if close else "")


def _keys(model: type[BaseModel]) -> set[str]:
    ours = [sub for sub in model.__subclasses__() if sub.__module__.startswith("poblrm.")]
    return {key for sub in ours for key in (*sub.model_fields, *_keys(sub))}


def _number(value: object) -> object:
    if isinstance(value, float):
        return f"{value:g}"
    return f"{value:,}" if isinstance(value, int) else value


def _shown(value: object) -> str:
    if isinstance(value, dict | BaseModel):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, float):
        return json.dumps(value).removesuffix(".0")
    return _short(json.dumps(value, ensure_ascii=False, default=str))


def _short(text: str) -> str:
    text = text.encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."
