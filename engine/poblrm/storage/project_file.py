"""Reads and writes the project file: UTF-8 JSON, laid out so that it diffs well.

Whatever is wrong with a file raises `InputError`, with the place and the cause. A file's *stamp* is
a hash of its bytes. A caller keeps it, to tell later whether someone else has changed the file.
"""

import json
from collections import Counter
from functools import lru_cache
from pathlib import Path
from typing import Any

from poblrm import limits
from poblrm.errors import InputError, Problem
from poblrm.project import FORMAT, VERSION, Project
from poblrm.storage.files import read_bytes, stamp_of, write_bytes

_LINE_WIDTH = 110
"""An object that is wider than this, with its indent, gets a line for each key. Only for looks."""
_TOO_DEEP = f"is nested deeper than the limit of {limits.JSON_DEPTH} levels"
_one_line = json.JSONEncoder(ensure_ascii=False).encode


def load_project(path: Path) -> Project:
    """Return the project in a file."""
    project, _stamp = load_stamped(path)
    return project


def load_stamped(path: Path) -> tuple[Project, str]:
    """Return the project in a file, and the stamp of the very bytes that it was read from."""
    try:
        content = read_bytes(path)
        return parse_project(content), stamp_of(content)
    except InputError as error:
        raise error.within(path) from None


def save_project(project: Project, path: Path) -> str:
    """Write the project, keep any old file as a backup, and return the new file's stamp."""
    content = project_text(project).encode()
    write_bytes(path, content, backup=True)
    return stamp_of(content)


def parse_project(content: bytes) -> Project:
    """Return the project in a file's bytes.

    The format and its version are checked first, so that another kind of file, or one from a newer
    release, gets one plain message and not a list of unknown keys.
    """
    data = _parse_json(content)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'is not a POBLRM project: it lacks "format": "{FORMAT}"')
    version = data.get("version")
    if type(version) not in (int, float):
        raise InputError([Problem(("version",), f"must be a number from 1 to {VERSION}")])
    if data["version"] > VERSION:
        raise InputError(
            f"has format version {version}, and this release reads up to version {VERSION}: "
            "open it with a newer POBLRM"
        )
    return Project.parse(data)


def project_text(project: Project) -> str:
    """Return the text of the project's file.

    Every value is written, defaults too, so that no later release changes a saved trial.
    """
    return _layout(project.model_dump(mode="json"), "") + "\n"


def _parse_json(content: bytes) -> Any:
    """Return the plain data in the bytes, or raise `InputError` with the line at fault."""
    if not content.strip():
        raise InputError("is empty")
    try:
        data = json.loads(content, object_pairs_hook=_object_with_unique_keys)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError([Problem((f"line {line}",), "is not UTF-8: save it as UTF-8")]) from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError([Problem((place,), f"is not valid JSON: {error.msg}")]) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        # Python refuses to convert a very long integer.
        raise InputError("holds a number with thousands of digits") from None
    _check_depth(data)
    return data


def _object_with_unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object as a dictionary, and refuse one that has a key twice.

    Python's parser would silently keep the last of the two values.
    """
    members = dict(pairs)
    if len(members) < len(pairs):
        counts = Counter(key for key, _ in pairs)
        repeated = max(counts, key=lambda key: counts[key])
        owner = f'"{members["name"]}"' if "name" in members else "one object"
        message = f'the key "{repeated}" appears twice in {owner}'
        # JSON text can hold half a surrogate pair, which could not be printed.
        raise InputError(message.encode(errors="replace").decode())
    return members


def _check_depth(data: Any) -> None:
    """Refuse data with lists and objects nested beyond the limit, going down a level at a time."""
    containers = [data] if isinstance(data, dict | list) else []
    for _ in range(limits.JSON_DEPTH):
        children: list[Any] = []
        for container in containers:
            children.extend(container.values() if isinstance(container, dict) else container)
        containers = [child for child in children if isinstance(child, dict | list)]
    if containers:
        raise InputError(_TOO_DEEP)


def _layout(data: Any, indent: str) -> str:
    """Return indented JSON that keeps a short object, or a list of plain values, on one line."""
    if isinstance(data, list) and any(isinstance(item, dict | list) for item in data):
        return _list_on_lines(data, indent)
    line = _one_line(data)
    if not isinstance(data, dict) or len(indent + line) <= _LINE_WIDTH:
        return line
    is_log_entry = "hash" in data
    if is_log_entry:
        return _log_entry_on_lines(line, indent)
    return _object_on_lines(data, indent)


def _list_on_lines(data: list[Any], indent: str) -> str:
    """Return a JSON list in which each item starts a line."""
    inner = indent + "  "
    items = (inner + _layout(item, inner) for item in data)
    return "[\n" + ",\n".join(items) + f"\n{indent}]"


def _object_on_lines(data: dict[str, Any], indent: str) -> str:
    """Return a JSON object in which each key starts a line."""
    inner = indent + "  "
    items = (f"{inner}{json.dumps(key)}: {_layout(item, inner)}" for key, item in data.items())
    return "{\n" + ",\n".join(items) + f"\n{indent}}}"


@lru_cache(maxsize=1024)  # The size affects only speed.
def _log_entry_on_lines(line: str, indent: str) -> str:
    """Return the layout of a log entry, which is given as one line of JSON.

    It is cached because entries never change, and the autosave writes the whole log again while the
    user waits for a decision.
    """
    return _object_on_lines(json.loads(line), indent)
