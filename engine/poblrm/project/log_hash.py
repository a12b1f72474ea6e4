"""The digest of the trial's log. Saved logs depend on every byte of this encoding."""

import hashlib
from collections.abc import Iterator


def digest(data: object) -> str:
    """SHA-256 of plain JSON data, whatever its layout, key order or spelling of numbers."""
    return hashlib.sha256(b"".join(_encoded(data))).hexdigest()


def _encoded(data: object) -> Iterator[bytes]:
    if data is None:
        yield b"z"
    elif isinstance(data, bool):
        yield b"t" if data else b"f"
    elif isinstance(data, int | float):
        yield b"n%d/%d;" % data.as_integer_ratio()
    elif isinstance(data, str):
        text = data.encode()
        yield b"s%d:%b" % (len(text), text)
    elif isinstance(data, list):
        yield b"l%d:" % len(data)
        for item in data:
            yield from _encoded(item)
    elif isinstance(data, dict):
        yield b"d%d:" % len(data)
        for key in sorted(data):
            yield from _encoded(key)
            yield from _encoded(data[key])
    else:
        raise TypeError(f"{type(data).__name__} is not JSON data")
