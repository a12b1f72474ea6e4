"""The project file: UTF-8 JSON, laid out so that it diffs well."""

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
_TOO_DEEP = f"is nested deeper than the limit of {limits.JSON_DEPTH} levels"
_one_line = json.JSONEncoder(ensure_ascii=False).encode


def load_project(path: Path) -> Project:
    return load_stamped(path)[0]


def load_stamped(path: Path) -> tuple[Project, str]:
    """The project, and the stamp of the very bytes that it was read from."""
    try:
        content = read_bytes(path)
        return parse_project(content), stamp_of(content)
    except InputError as error:
        raise error.within(path) from None


def save_project(project: Project, path: Path) -> str:
    """Keeps the old file as a backup, and gives the new one's stamp."""
    content = project_text(project).encode()
    write_bytes(path, content, backup=True)
    return stamp_of(content)


def parse_project(content: bytes) -> Project:
    data = _json(content)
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
    """Every value is written, defaults too, so that no later release changes a saved trial."""
    return _layout(project.model_dump(mode="json"), "") + "\n"


def _json(content: bytes) -> Any:
    if not content.strip():
        raise InputError("is empty")
    try:
        data = json.loads(content, object_pairs_hook=_object)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError([Problem((f"line {line}",), "is not UTF-8: save it as UTF-8")]) from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError([Problem((place,), f"is not valid JSON: {error.msg}")]) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError("holds a number with thousands of digits") from None
    _check_depth(data)
    return data


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f'"{found["name"]}"' if "name" in found else "one object"
        message = f'the key "{key}" appears twice in {owner}'
        raise InputError(message.encode(errors="replace").decode())
    return found


def _check_depth(data: Any) -> None:
    level = [data] if isinstance(data, dict | list) else []
    for _ in range(limits.JSON_DEPTH):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    if level:
        raise InputError(_TOO_DEEP)


def _layout(data: Any, indent: str) -> str:
    """Indented JSON that keeps a short object, or a list of numbers, on one line."""
    if isinstance(data, list) and any(isinstance(item, dict | list) for item in data):
        inner = indent + "  "
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in data) + f"\n{indent}]"
    line = _one_line(data)
    if not isinstance(data, dict) or len(indent + line) <= _LINE_WIDTH:
        return line
    return _log_entry(line, indent) if "hash" in data else _opened(data, indent)


def _opened(data: dict[str, Any], indent: str) -> str:
    inner = indent + "  "
    items = (f"{inner}{json.dumps(key)}: {_layout(item, inner)}" for key, item in data.items())
    return "{\n" + ",\n".join(items) + f"\n{indent}}}"


@lru_cache(maxsize=1024)
def _log_entry(line: str, indent: str) -> str:
    """The autosave writes the whole log again while the user waits for a decision."""
    return _opened(json.loads(line), indent)
