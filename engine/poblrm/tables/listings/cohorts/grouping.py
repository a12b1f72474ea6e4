"""Gathers a listing's entries into cohorts.

An *entry* is one patient or one row of counts, held as a small cohort of its own. A control
patient's entry has `CONTROL` as its combination. A *group* is the entries that make one real
cohort. There are three ways to find the groups, and `cohort_fields` then adds each group up.

A *backfill* cohort is an extra one at a lower dose, beside those of the escalation. In a randomised
trial, a cohort has `trial.cohort_size` places on its combination and `trial.control_size` on the
control. An entry's `cohort_combination` is, for a control patient, the combination that its row
gives for the rest of the cohort.

`CONTROL` is 0, and real combinations count from 1. A *run* is consecutive patients who had the same
combination. A cohort's `patients` counts those with a known outcome, and `pending` those whose
outcome is still to come.
"""

from typing import Any

from poblrm.grid import CONTROL
from poblrm.tables.listings.rows.entries import Entry, joined_notes
from poblrm.trial import Trial

Group = list[Entry]


def group_by_label(entries: list[Entry]) -> list[Group]:
    """Return the groups that the listing's own column of cohorts gives."""
    groups: dict[tuple[str, int], Group] = {}
    for entry in entries:
        # Backfill may be listed under the cohort whose dose it has, or all under one label. Either
        # way, each of its combinations is a cohort of its own.
        backfill_combination = 0
        if entry.cohort.backfill:
            backfill_combination = entry.cohort.combination or entry.cohort_combination or 0
        groups.setdefault((entry.label, backfill_combination), []).append(entry)
    return list(groups.values())


def group_by_runs(patients: list[Entry], trial: Trial) -> list[Group]:
    """Return patients who are in order of entry as runs of one combination, up to a cohort's size.

    Backfill has runs of its own, and does not break the others. A control patient joins the
    current cohort until that has its share, and then waits for the next one. A whole cohort's worth
    of them in a row is a cohort that was given the control.
    """
    groups: list[Group] = []
    # The group that is being filled: under False that of the escalation, and under True that of
    # backfill.
    current_by_backfill: dict[bool, Group] = {False: [], True: []}
    waiting_controls: Group = []
    for entry in patients:
        current = current_by_backfill[entry.cohort.backfill]
        if entry.cohort.combination != CONTROL:
            if not _continues_run(current, entry, trial):
                current = []
                groups.append(current)
                current_by_backfill[entry.cohort.backfill] = current
            current.extend(waiting_controls)
            current.append(entry)
            waiting_controls = []
        elif _has_room_for_control(current, entry, trial):
            current.append(entry)
        else:
            waiting_controls.append(entry)
            if _places_taken(waiting_controls) == trial.cohort_size + trial.control_size:
                groups.append(waiting_controls)
                current_by_backfill[False] = waiting_controls
                waiting_controls = []
    if not waiting_controls:
        return groups
    # Control patients are left over at the end. They join the last cohort if their rows all give
    # its combination, and otherwise make a group of their own.
    if groups and all(
        entry.cohort_combination == _combination(groups[-1]) for entry in waiting_controls
    ):
        groups[-1].extend(waiting_controls)
    else:
        groups.append(waiting_controls)
    return groups


def group_with_controls(rows: list[Entry], trial: Trial) -> list[Group]:
    """Return a group for each row of counts, but join a row of controls to its cohort's row.

    That must be the row just before it or, failing that, the row just after it.
    """
    groups: list[Group] = []
    for entry in rows:
        if groups and len(groups[-1]) == 1 and _are_one_cohort(groups[-1][0], entry, trial):
            groups[-1].append(entry)
        else:
            groups.append([entry])
    return groups


def on_combination(entries: list[Entry]) -> list[Entry]:
    """Return the entries that were given a combination, and not the control."""
    return [entry for entry in entries if entry.cohort.combination != CONTROL]


def cohort_fields(group: Group, trial: Trial) -> dict[str, Any]:
    """Return the fields of the one cohort that a group's entries make."""
    main = on_combination(group)
    controls = _on_control(group)
    if not main:
        # The whole cohort was given the control, so its first patients take the main places.
        while controls and _places_taken(main) < trial.cohort_size:
            main.append(controls.pop(0))
    patients = [
        entry.patient.edit(arm="control") if entry in controls else entry.patient
        for entry in group
        if entry.patient
    ]
    # The patients are kept only if all have identifiers. They then hold their own notes.
    keeps_patients = len(patients) == len(group)
    cohorts = [entry.cohort for entry in group]
    fields: dict[str, Any] = {
        "combination": main[0].cohort.combination,
        "not_evaluable": _sum(group, "not_evaluable"),
        "date": min((each.date for each in cohorts if each.date), default=None),
        "note": "" if keeps_patients else joined_notes(each.note for each in cohorts),
        "override_reason": joined_notes(each.override_reason for each in cohorts),
        "backfill": main[0].cohort.backfill,
        "listing": patients if keeps_patients else (),
    }
    for count in ("patients", "dlts", "pending"):
        fields[count] = _sum(main, count)
        # The control's patients may have rows of their own, or columns of their own.
        fields[f"control_{count}"] = _sum(controls, count) + _sum(group, f"control_{count}")
    return fields


def _are_one_cohort(first: Entry, second: Entry, trial: Trial) -> bool:
    """Return whether two rows of counts are a combination's patients and their controls.

    Just one of them must be the control's, and neither may have controls in columns of its own. The
    control's row must also give a cohort's combination, or have no more patients than a cohort's
    share of controls. A larger one is taken for a whole cohort that was given the control.
    """
    if first.cohort.control_patients or second.cohort.control_patients:
        return False
    controls = _on_control([first, second])
    if len(controls) != 1:
        return False
    names_its_cohort = bool(controls[0].cohort_combination)
    return names_its_cohort or _places_taken(controls) <= trial.control_size


def _continues_run(group: Group, entry: Entry, trial: Trial) -> bool:
    """Return whether the patient has the group's combination, and the group has a place left."""
    if _combination(group) != entry.cohort.combination:
        return False
    return _places_taken([*on_combination(group), entry]) <= trial.cohort_size


def _has_room_for_control(group: Group, control: Entry, trial: Trial) -> bool:
    """Return whether the control patient could be one of the group's, which still lacks some."""
    combination = _combination(group)
    if combination is None or control.cohort_combination not in (None, combination):
        return False
    return _places_taken(_on_control(group)) < trial.control_size


def _combination(group: Group) -> int | None:
    """Return the group's combination, or None if it is empty or has only control patients."""
    entries = on_combination(group)
    return entries[0].cohort.combination if entries else None


def _on_control(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.cohort.combination == CONTROL]


def _places_taken(entries: list[Entry]) -> int:
    """Return how many of a cohort's places they fill. Those not evaluable are replaced."""
    return _sum(entries, "patients") + _sum(entries, "pending")


def _sum(entries: list[Entry], count: str) -> int:
    """Return the sum over the entries of the cohort's field that has this name."""
    return sum(getattr(entry.cohort, count) for entry in entries)
