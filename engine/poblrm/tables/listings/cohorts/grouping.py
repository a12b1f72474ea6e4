"""Gathers a listing's entries into cohorts."""

from decimal import Decimal
from typing import Any, NamedTuple

from poblrm.grid import CONTROL
from poblrm.tables.reading.cells import Row
from poblrm.trial import Cohort, Patient, Trial


class Entry(NamedTuple):
    """One patient, or one row of counts, as a cohort of its own."""

    row: Row
    label: str
    """What its cohort column says."""
    cohort: Cohort
    beside: int | None
    """For the control, the combination that its row names."""
    place: Decimal | None
    """In the order of entry."""
    patient: Patient | None = None


Group = list[Entry]


def by_label(entries: list[Entry]) -> list[Group]:
    groups: dict[tuple[str, int], Group] = {}
    for entry in entries:
        # Backfill may be listed under the cohort whose dose it has, or all under one label.
        backfill = entry.cohort.backfill and (entry.cohort.combination or entry.beside or 0)
        groups.setdefault((entry.label, backfill), []).append(entry)
    return list(groups.values())


def by_runs(patients: list[Entry], trial: Trial) -> list[Group]:
    """Runs of one combination, split at the cohort size. Backfill does not break a run.

    A control patient joins the current cohort until that has its share, and then the next one.
    A whole cohort's worth of them in a row is a cohort that was given the control.
    """
    groups: list[Group] = []
    latest: dict[bool, Group] = {False: [], True: []}
    waiting: Group = []
    for entry in patients:
        current = latest[entry.cohort.backfill]
        if entry.cohort.combination != CONTROL:
            if not _continues(current, entry, trial):
                groups.append(current := [])
                latest[entry.cohort.backfill] = current
            current += [*waiting, entry]
            waiting = []
        elif _has_room(current, entry, trial):
            current.append(entry)
        else:
            waiting.append(entry)
            if _places(waiting) == trial.cohort_size + trial.control_size:
                groups.append(waiting)
                latest[False], waiting = waiting, []
    if waiting and groups and all(each.beside == _arm(groups[-1]) for each in waiting):
        return [*groups[:-1], groups[-1] + waiting]
    return [*groups, waiting] if waiting else groups


def with_controls(rows: list[Entry], trial: Trial) -> list[Group]:
    """A row of counts is a cohort, unless it is just the control's share of the one beside it."""

    def is_share(entry: Entry) -> bool:
        cohort = entry.cohort
        small = entry.beside or _places([entry]) <= trial.control_size
        return cohort.combination == CONTROL and not cohort.control_patients and bool(small)

    groups: list[Group] = []
    for entry in rows:
        last = groups[-1] if groups else []
        pair = len(last) == 1 and is_share(last[0]) != is_share(entry)
        if (
            pair
            and len(treated([*last, entry])) == 1
            and not any(each.cohort.control_patients for each in (*last, entry))
        ):
            last.append(entry)
        else:
            groups.append([entry])
    return groups


def treated(group: Group) -> Group:
    return [entry for entry in group if entry.cohort.combination != CONTROL]


def merged(group: Group, trial: Trial) -> dict[str, Any]:
    """The fields of the one cohort that the entries make."""
    main, controls = treated(group), _controls(group)
    if not main:
        while controls and _places(main) < trial.cohort_size:
            main.append(controls.pop(0))
    cohorts = [entry.cohort for entry in group]
    listing = [
        entry.patient.edit(arm="control") if entry in controls else entry.patient
        for entry in group
        if entry.patient
    ]
    listed = len(listing) == len(group)
    fields: dict[str, Any] = {
        "combination": main[0].cohort.combination,
        "not_evaluable": _sum(group, "not_evaluable"),
        "date": min((each.date for each in cohorts if each.date), default=None),
        "note": "" if listed else _joined([each.note for each in cohorts]),
        "override_reason": _joined([each.override_reason for each in cohorts]),
        "backfill": main[0].cohort.backfill,
        "listing": listing if listed else (),
    }
    for count in ("patients", "dlts", "pending"):
        fields[count] = _sum(main, count)
        fields[f"control_{count}"] = _sum(controls, count) + _sum(group, f"control_{count}")
    return fields


def _continues(group: Group, entry: Entry, trial: Trial) -> bool:
    same = _arm(group) == entry.cohort.combination
    return same and _places([*treated(group), entry]) <= trial.cohort_size


def _has_room(group: Group, control: Entry, trial: Trial) -> bool:
    belongs = _arm(group) is not None and control.beside in (None, _arm(group))
    return belongs and _places(_controls(group)) < trial.control_size


def _arm(group: Group) -> int | None:
    return next((entry.cohort.combination for entry in treated(group)), None)


def _controls(group: Group) -> Group:
    return [entry for entry in group if entry.cohort.combination == CONTROL]


def _places(group: Group) -> int:
    """Patients who are not evaluable are replaced, so they take no place."""
    return _sum(group, "patients") + _sum(group, "pending")


def _sum(group: Group, count: str) -> int:
    return sum(getattr(entry.cohort, count) for entry in group)


def _joined(texts: list[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))
