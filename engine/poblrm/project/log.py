"""The trial's log, as the project file holds it. The package `record` writes and checks it.

Entries are only ever added. Each holds a hash of its own content and the hash of the entry before
it, and the log's *seal* is made from the last hash. So an entry that was altered, removed or moved
outside the program can be noticed. The hashes use no secret key: they are not a signature.

Combinations are numbered as on the grid of the entry's day, and 0 is the control.

An *arm* is a combination or the control. The *target band* is a range of toxicities round the
target. An *ordering* lists the combinations from least to most toxic.
"""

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
"""Text of any length."""
Triple = tuple[Number, Number, Number]
Event = Literal[
    "lock", "cohort", "amendment", "recommendation", "decision", "outside-edit", "explanation"
]
"""What an entry records.

lock
    The first cohort, with the whole design. From then on, a change of design is an amendment.
cohort
    Further cohorts, or the outcomes of pending patients.
amendment
    Any other change to the design or the cohorts, with its reason.
recommendation
    The advice that the program showed.
decision
    What the committee decided.
outside-edit
    A difference between the file and its log, which the program did not make.
explanation
    The user's account of the outside edits and changed answers so far.
"""


class ShownArm(Value):
    """One arm's counts and figures, in a logged recommendation."""

    combination: Count
    label: Words
    patients: Count
    dlts: Count
    toxicity: Triple | None
    """The estimated toxicity, and its lower and upper 95% limits. None if there is no estimate."""
    excess: Triple | None
    """The same three for its toxicity less the control's, or None."""
    p_overdose: Number | None
    """The probability that the arm is above the recommendation's `overdose_limit`, or None."""
    bands: Triple | None
    """The probabilities that it is below, within and above the target band, or None."""
    excluded_by: tuple[Words, ...]
    """The keys of the rules that closed the arm, so that it could not be chosen."""


class Shown(Value):
    """A recommendation, in the words and numbers of its day."""

    combination: Count | None
    """The combination for the next cohort or, with `stop`, the one selected. None for none."""
    tied: tuple[Count | None, ...]
    """Every equally good answer. None among them stands for stopping."""
    stop: Words | None
    """Why the trial should end, or None if it should go on."""
    headline: Words
    reasons: tuple[Words, ...]
    close_calls: tuple[Words, ...]
    """Sentences on where the advice was nearly something else."""
    warnings: tuple[Words, ...]
    overdose_limit: Number
    """The limit to which each arm's `p_overdose` refers."""
    band: tuple[Number, Number]
    """The lower and upper limits of the target band."""
    ordering: Count | None
    """The selected ordering, counted from 1, if the design selects one."""
    ordering_probabilities: tuple[Number, ...]
    arms: tuple[ShownArm, ...]
    averaged: Switch | None = None
    """Whether the figures are averaged over the orderings, and not under the selected one.

    The first release never averaged, and its entries have no such key. Release 0.2 logged the
    average even where one ordering decided. Later ones log the figures that decided.
    """


class Decision(Value):
    """What the committee decided. Its reason is the entry's."""

    date: Date
    combination: Count | None
    """The combination for the next cohort or, with `stop`, the one selected. None for none."""
    stop: Switch
    advice: Shown

    @property
    def followed(self) -> bool:
        """Whether the committee did what was advised, or something that was tied with it."""
        advice = self.advice
        advised = {arm for arm in (advice.combination, *advice.tied) if arm is not None}
        if advice.stop:
            # Both are None when the advice and the decision are to select nothing.
            same_selection = self.combination == advice.combination
            return self.stop and (same_selection or self.combination in advised)
        return not self.stop and self.combination in advised


class Data(Value):
    """What an entry changed. A part that is None stayed as it was."""

    seed: Count | None = None
    grid: Grid | None = None
    trial: Trial | None = None
    orderings: tuple[Ordering, ...] | None = None
    design: AnyDesign | None = None
    cohorts_kept: Count
    """How many of the earlier cohorts, from the first, stayed as they were."""
    cohorts: tuple[Cohort, ...]
    """The cohorts that follow the first `cohorts_kept` of the earlier ones."""


class Entry(Value):
    """One event in the log.

    It is hashed and saved just as it was written, so that no field or default of a later release
    alters it.
    """

    time: Words
    """The local time with its offset, such as "2026-03-23T14:05:00+01:00"."""
    user: Words
    version: Words
    """The release of the program that wrote the entry."""
    event: Event
    reason: Words = ""
    changes: tuple[Words, ...] = ()
    """What happened, in sentences."""
    data: Data | None = None
    shown: Shown | None = None
    decision: Decision | None = None
    previous: Words
    """The hash of the entry before, or "" in the first."""
    hash: Words
    """The `digest` of all the other keys that were written."""

    _written: dict[str, Any] = PrivateAttr()
    _intact: bool = PrivateAttr()

    @property
    def advice(self) -> Shown | None:
        """The recommendation that was shown or decided on, if this entry holds one."""
        return self.decision.advice if self.decision else self.shown

    @property
    def intact(self) -> bool:
        """Whether the content still gives the hash."""
        return self._intact

    @model_validator(mode="wrap")
    @classmethod
    def _keep_as_written(cls, data: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        """Build the entry, keep the data that it came from, and check those against its hash."""
        entry = build(data)
        # Pydantic also passes finished entries through here, and those must stay as they are.
        if entry is not data:
            entry._written = to_jsonable_python(data)
            content = {key: item for key, item in entry._written.items() if key != "hash"}
            entry._intact = digest(content) == entry.hash
        return entry

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        """Return the data that the entry came from, to be saved in place of its fields."""
        return self._written


class Log(Value):
    """The entries, oldest first, and the seal that marks their end."""

    entries: tuple[Entry, ...]
    seal: Words
    """A hash of the last hash, so that the loss of entries from the end is noticed."""

    @property
    def sealed(self) -> bool:
        """Whether the log still ends with the entry that it was sealed with."""
        return bool(self.entries) and self.seal == _seal(self.entries[-1])

    def until(self, count: int) -> "Log":
        """Return the log as it was when it had so many entries, which must be at least one."""
        return Log(entries=self.entries[:count], seal=_seal(self.entries[count - 1]))


def appended(log: Log | None, **fields: object) -> Log:
    """Return the log with one more entry, which has these fields and is chained to the last."""
    entries = log.entries if log else ()
    previous = entries[-1].hash if entries else ""
    content = to_jsonable_python(fields | {"previous": previous})
    entry = Entry.parse(content | {"hash": digest(content)})
    return Log(entries=(*entries, entry), seal=_seal(entry))


def _seal(last: Entry) -> str:
    """Return the seal of a log that ends with this entry."""
    return digest(["seal", last.hash])


def digest(data: object) -> str:
    """Return the SHA-256 of plain JSON data, in hexadecimal.

    It does not depend on the file's layout, the order of keys or the spelling of numbers.
    """
    return hashlib.sha256(b"".join(_encoded(data))).hexdigest()


def _encoded(data: object) -> Iterator[bytes]:
    """Yield the bytes that stand for the data in a hash. Saved logs depend on every byte of this.

    A letter gives the kind of value. A number is an exact fraction, so that 3 and 3.0 are the same.
    Strings, lists and dictionaries start with their length, so that no two values run together.
    """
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
