"""Gathers the rows of a cohort table into cohorts."""

from typing import Any, NamedTuple

from poblrm.grid import CONTROL
from poblrm.tables.cells import Row
from poblrm.trial import Cohort, Trial


class Entry(NamedTuple):
    """One row, as a cohort of its own."""

    row: Row
    label: str
    """What its cohort column says."""
    cohort: Cohort


Group = list[Entry]


def by_label(entries: list[Entry]) -> list[Group]:
    groups: dict[str, Group] = {}
    for entry in entries:
        groups.setdefault(entry.label, []).append(entry)
    return list(groups.values())


def by_runs(patients: list[Entry], trial: Trial) -> list[Group]:
    """Runs of one combination, split at the cohort size.

    A control patient joins the current cohort until that has its share, and then the next one.
    A whole cohort's worth of them in a row is a cohort that was given the control.
    """
    groups: list[Group] = []
    waiting: Group = []
    for entry in patients:
        current = groups[-1] if groups else []
        if entry.cohort.combination != CONTROL:
            if not _continues(current, entry, trial):
                groups.append([])
            groups[-1] += [*waiting, entry]
            waiting = []
        elif treated(current) and _evaluable(_controls(current)) < trial.control_size:
            current.append(entry)
        else:
            waiting.append(entry)
            if _evaluable(waiting) == trial.cohort_size + trial.control_size:
                groups.append(waiting)
                waiting = []
    return [*groups, waiting] if waiting else groups


def treated(group: Group) -> Group:
    return [entry for entry in group if entry.cohort.combination != CONTROL]


def merged(group: Group, trial: Trial) -> dict[str, Any]:
    """The fields of the one cohort that the entries make."""
    main, controls = treated(group), _controls(group)
    if not main:
        while controls and _evaluable(main) < trial.cohort_size:
            main.append(controls.pop(0))
    cohorts = [entry.cohort for entry in group]
    return {
        "combination": main[0].cohort.combination,
        "patients": _evaluable(main),
        "dlts": _dlts(main),
        "control_patients": _evaluable(controls) + sum(each.control_patients for each in cohorts),
        "control_dlts": _dlts(controls) + sum(each.control_dlts for each in cohorts),
        "not_evaluable": sum(each.not_evaluable for each in cohorts),
        "date": min((each.date for each in cohorts if each.date), default=None),
        "note": _joined([each.note for each in cohorts]),
        "override_reason": _joined([each.override_reason for each in cohorts]),
    }


def _continues(group: Group, entry: Entry, trial: Trial) -> bool:
    so_far = treated(group)
    return (
        bool(so_far)
        and so_far[0].cohort.combination == entry.cohort.combination
        # Patients who are not evaluable are replaced, so they take no place.
        and _evaluable([*so_far, entry]) <= trial.cohort_size
    )


def _controls(group: Group) -> Group:
    return [entry for entry in group if entry.cohort.combination == CONTROL]


def _evaluable(group: Group) -> int:
    return sum(entry.cohort.patients for entry in group)


def _dlts(group: Group) -> int:
    return sum(entry.cohort.dlts for entry in group)


def _joined(texts: list[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))
