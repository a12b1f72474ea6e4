"""Sets a new listing beside the cohorts that a trial has, patient by patient."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal, NamedTuple

from poblrm.tables.reading.cells import squeezed
from poblrm.trial import Cohort, Patient, counts_of

Cohorts = tuple[Cohort, ...]
Facts = tuple[str, ...]

_COUNTS = tuple(counts_of(()))
_IN_WORDS = {
    "not_evaluable": "not evaluable",
    "pending": "pending",
    "control_pending": "pending on control",
}


class Change(NamedTuple):
    kind: Literal["New", "Changed", "Removed"]
    cohort: int
    """From 1."""
    combination: int
    patient: str
    """Blank for a cohort as a whole."""
    before: str
    after: str


def updated(had: Cohorts, read: Cohorts, *, has_backfill: bool) -> Cohorts:
    """The listing's cohorts, with whatever the trial knows of them that a listing leaves out."""
    return tuple(
        _carried(had[at], new, has_backfill) if at is not None else new
        for at, new in zip(_partners(had, read), read, strict=True)
    )


def supplemented(had: Cohorts, read: Cohorts) -> Cohorts:
    """The trial with the listing's patients added or brought up to date, and none removed."""
    listed, partners = _patients(read), _partners(had, read, by_place=False)
    found = []
    for at, old in enumerate(had):
        rest = [each for each in old.listing if _key(each) not in listed]
        if at in partners:
            new = read[partners.index(at)]
            found.append(
                _carried(old, new.with_patients([*rest, *new.listing]) if rest else new, False)
            )
        elif rest or not old.listing:
            found.append(old.with_patients(rest) if rest else old)
    return (*found, *(new for new, at in zip(read, partners, strict=True) if at is None))


def overlaps(had: Cohorts, read: Cohorts) -> bool:
    """Whether a patient is in both, so that adding one to the other would count them twice."""
    return not _patients(had).keys().isdisjoint(_patients(read))


def is_cumulative(had: Cohorts, read: Cohorts) -> bool:
    """Whether the listing plainly has all of the trial so far."""
    listed = _patients(read)
    return all(
        all(_key(each) in listed for each in old.listing)
        if old.listing and listed
        else new is not None and _follows(old, new)
        for old, new in zip_longest(had, read[: len(had)])
    )


def changes_between(had: Cohorts, new: Cohorts) -> list[Change]:
    """What is new comes last."""
    before, partners = _patients(had), _partners(had, new)
    found: list[Change] = []
    for place, (at, cohort) in enumerate(zip(partners, new, strict=True)):
        where = place + 1, cohort.combination
        if at is not None:
            old, named = had[at], bool(had[at].listing and cohort.listing)
            was, now = _facts(old, at, named), _facts(cohort, place, named)
            found += _changed(where, "", was, now)
        elif not cohort.listing:
            found.append(Change("New", *where, "", "", _words(_facts(cohort, place)[1:])))
        for patient in cohort.listing:
            now = _of(patient)
            if _key(patient) not in before:
                found.append(Change("New", *where, patient.identifier, "", _words(now)))
                continue
            home, known = before[_key(patient)]
            was = _of(known)
            if home != at:
                was += (f"in cohort {home + 1} at combination {had[home].combination}",)
                now += (f"in cohort {place + 1} at combination {cohort.combination}",)
            found += _changed(where, patient.identifier, was, now)
    after = _patients(new)
    for at, old in enumerate(had):
        where = at + 1, old.combination
        if at not in partners and not old.listing:
            found.append(Change("Removed", *where, "", _words(_facts(old, at)[1:]), ""))
        gone = (each for each in old.listing if _key(each) not in after)
        found += [Change("Removed", *where, each.identifier, each.summary, "") for each in gone]
    return sorted(found, key=lambda change: change.kind == "New")


def _changed(where: tuple[int, int], patient: str, was: Facts, now: Facts) -> list[Change]:
    before, after = ([fact for fact in a if fact not in b] for a, b in ((was, now), (now, was)))
    return (
        [Change("Changed", *where, patient, _words(before), _words(after))]
        if before or after
        else []
    )


def _partners(had: Cohorts, read: Cohorts, by_place: bool = True) -> list[int | None]:
    """The trial's cohort that each of the listing's is: by its patients, or else by its place."""
    before = _patients(had)
    found: list[int | None] = []
    for place, new in enumerate(read):
        shared = [before[key][0] for key in map(_key, new.listing) if key in before]
        unnamed = by_place and place < len(had) and not (had[place].listing and new.listing)
        options = [*shared, *([place] if unnamed else [])]
        free = (at for at in options if at not in found and had[at].combination == new.combination)
        found.append(next(free, None))
    return found


def _carried(old: Cohort, new: Cohort, has_backfill: bool) -> Cohort:
    backfill = new.backfill or (old.backfill and not has_backfill)
    same = all(getattr(old, count) == getattr(new, count) for count in _COUNTS)
    if same and not (old.listing and new.listing):
        return old.edit(backfill=backfill)
    known = {_key(each): each for each in old.listing}
    places = {key: at for at, key in enumerate(known)}
    listing = [
        each.edit(identifier=was.identifier, date=each.date or was.date, note=each.note or was.note)
        if (was := known.get(_key(each)))
        else each
        for each in sorted(new.listing, key=lambda each: places.get(_key(each), len(places)))
    ]
    # A date that was typed for the cohort stands, but one taken from its patients follows them.
    own_date = old.listing and old.date not in {each.date for each in old.listing}
    return old.edit(
        **{count: getattr(new, count) for count in _COUNTS},
        listing=listing,
        backfill=backfill,
        date=old.date if own_date and old.date else new.date or old.date,
        note=new.note or old.note,
        override_reason=new.override_reason or old.override_reason,
    )


def _follows(old: Cohort, new: Cohort) -> bool:
    """Whether the one is the other, with none but its pending outcomes settled."""
    for arm in ("", "control_"):
        was, now = (
            [getattr(each, arm + name) for name in ("dlts", "patients", "pending")]
            for each in (old, new)
        )
        if not 0 <= now[0] - was[0] <= now[1] - was[1] <= was[2]:
            return False
    return old.combination == new.combination


def _facts(cohort: Cohort, place: int, named: bool = False) -> Facts:
    """`named` leaves out what its patients show."""
    counts = [
        f"{cohort.dlts}/{cohort.patients} DLTs",
        cohort.control_patients and f"{cohort.control_dlts}/{cohort.control_patients} on control",
        *(f"{n} {words}" for name, words in _IN_WORDS.items() if (n := getattr(cohort, name))),
        cohort.date and f"dated {cohort.date}",
    ]
    parts = [
        f"cohort {place + 1}",
        *([] if named else counts),
        cohort.backfill and "backfill",
        *(f'"{text}"' for text in (cohort.note, cohort.override_reason) if text),
    ]
    return tuple(part for part in parts if isinstance(part, str))


def _of(patient: Patient) -> Facts:
    note = f'note "{patient.note}"'
    return (*patient.edit(note="").summary.split(", "), *([note] if patient.note else ()))


def _words(facts: Sequence[str]) -> str:
    return ", ".join(facts)


def _patients(cohorts: Sequence[Cohort]) -> dict[str, tuple[int, Patient]]:
    return {_key(each): (at, each) for at, cohort in enumerate(cohorts) for each in cohort.listing}


def _key(patient: Patient) -> str:
    """A spreadsheet drops the zeros of "007"."""
    key = squeezed(patient.identifier)
    return key.lstrip("0") if key.isdigit() else key
