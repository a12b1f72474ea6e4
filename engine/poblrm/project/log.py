"""The trial's log: entries that are only ever added, each chained to the one before."""

import hashlib
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    model_serializer,
    model_validator,
)
from pydantic_core import to_jsonable_python

from poblrm.grid import Grid, Ordering
from poblrm.methods import AnyDesign
from poblrm.trial import Cohort, Trial
from poblrm.values import Count, Date, Number, Switch, Value

Words = Annotated[str, Field(strict=True)]
Triple = tuple[Number, Number, Number]
Event = Literal[
    "lock", "cohort", "amendment", "recommendation", "decision", "outside-edit", "explanation"
]


class ShownArm(Value):
    combination: Count
    label: Words
    patients: Count
    dlts: Count
    toxicity: Triple | None
    """The estimate and its 95% limits. None, as are the other figures, if there is none."""
    excess: Triple | None
    p_overdose: Number | None
    bands: Triple | None
    """The probabilities of lying below, within and above the target band."""
    excluded_by: tuple[Words, ...]


class Shown(Value):
    """A recommendation, in the words and numbers of its day."""

    combination: Count | None
    tied: tuple[Count | None, ...]
    stop: Words | None
    headline: Words
    reasons: tuple[Words, ...]
    close_calls: tuple[Words, ...]
    warnings: tuple[Words, ...]
    overdose_limit: Number
    band: tuple[Number, Number]
    ordering: Count | None
    ordering_probabilities: tuple[Number, ...]
    arms: tuple[ShownArm, ...]
    averaged: Switch = False
    """Whether the figures are averaged over the orderings, or under the selected one."""


class Decision(Value):
    """What the committee decided. Its reason is the entry's."""

    date: Date
    combination: Count | None
    """For the next cohort or, with `stop`, the one selected."""
    stop: Switch
    advice: Shown

    @property
    def followed(self) -> bool:
        advised = {self.advice.combination, *self.advice.tied} - {None}
        if self.advice.stop:
            return self.stop and self.combination in (self.advice.combination, *advised)
        return not self.stop and self.combination in advised


class Data(Value):
    """What an entry changed. A part that is None stayed as it was."""

    seed: Count | None = None
    grid: Grid | None = None
    trial: Trial | None = None
    orderings: tuple[Ordering, ...] | None = None
    design: AnyDesign | None = None
    cohorts_kept: Count
    cohorts: tuple[Cohort, ...]
    """These follow the first `cohorts_kept` of the earlier ones."""


class Entry(Value):
    """Hashed and saved just as it was written, so that no later field or default alters it."""

    time: Words
    user: Words
    version: Words
    event: Event
    reason: Words = ""
    changes: tuple[Words, ...] = ()
    data: Data | None = None
    shown: Shown | None = None
    decision: Decision | None = None
    previous: Words
    hash: Words

    _written: dict[str, Any] = PrivateAttr()
    _intact: bool = PrivateAttr()

    @property
    def advice(self) -> Shown | None:
        return self.decision.advice if self.decision else self.shown

    @property
    def intact(self) -> bool:
        """Whether the content still gives the hash."""
        return self._intact

    @model_validator(mode="wrap")
    @classmethod
    def _keep_as_written(cls, data: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        entry = build(data)
        if entry is not data:
            entry._written = to_jsonable_python(data)
            content = {key: item for key, item in entry._written.items() if key != "hash"}
            entry._intact = digest(content) == entry.hash
        return entry

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        return self._written


class Log(Value):
    entries: tuple[Entry, ...]
    seal: Words
    """Made from the last hash, so that entries cut from the end are missed."""

    @property
    def sealed(self) -> bool:
        return bool(self.entries) and self.seal == _seal(self.entries[-1])

    def until(self, count: int) -> "Log":
        """As it was when it had so many entries."""
        return Log(entries=self.entries[:count], seal=_seal(self.entries[count - 1]))


def appended(log: Log | None, **fields: object) -> Log:
    """The log with one more entry, which has these fields."""
    entries = log.entries if log else ()
    content = to_jsonable_python(fields | {"previous": entries[-1].hash if entries else ""})
    entry = Entry.parse(content | {"hash": digest(content)})
    return Log(entries=(*entries, entry), seal=_seal(entry))


def _seal(last: Entry) -> str:
    return digest(["seal", last.hash])


def digest(data: object) -> str:
    """SHA-256 of plain JSON data, whatever its layout, key order or spelling of numbers.

    Saved logs depend on every byte of this encoding.
    """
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
