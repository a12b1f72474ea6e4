"""Puts into sentences how one state of a trial differs from another.

A `State` is the trial's design and its cohorts. The sentences go into the log's entries, where they
are hashed, and into the question that asks for an amendment's reason.

Most values are compared in one way. `_settings_of` flattens each to a dictionary of words, such as
{"cohort size": "3"}, and `_differences` compares two of those: "cohort size from 3 to 4".

An *amendment* is a change to a trial under way. An *ordering* lists the combinations from least to
most toxic. A cohort's `listing` holds its named patients.
"""

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from poblrm.grid import Factor, Grid, Ordering
from poblrm.record.state import State
from poblrm.trial import Cohort, settles
from poblrm.values import Value, listed

_Settings = dict[str, str]
"""The value of each setting in words, by its name in words."""

_NAMES = {
    "dlts": "DLTs",
    "control_dlts": "control DLTs",
    "override_reason": "reason for overruling",
    "stop_lowest": "stop at the lowest combination",
}
"""The names of fields that do not read well with only their underscores taken out."""

_MOST_ORDERINGS_IN_FULL = 3
"""If more orderings than this have changed, they are only named, to keep the entry short."""


class _Stretch(NamedTuple):
    """Neighbouring cohorts of the old state, and those in their place in the new, by index."""

    old: range
    new: range


def changes(old: State | None, new: State) -> list[str]:
    """Return a sentence for each change to the design, and then for each to the cohorts.

    With no old state, the design is taken as unchanged and every cohort as new.
    """
    if old is None:
        old = new._replace(cohorts=())
    return [*_design_changes(old, new), *_cohort_changes(old, new)]


def settings(state: State) -> list[str]:
    """Return sentences that give the state's design in full, without its cohorts."""
    return [
        f"Grid: {_grid_text(state.grid)}.",
        f"Trial: {_settings_text(_trial_settings(state))}.",
        f"Design: {_settings_text(_settings_of(state.design))}.",
        *(f'Ordering "{each.name}": {_ordering_text(each)}.' for each in state.orderings),
        f"Seed: {state.seed}.",
    ]


def _design_changes(old: State, new: State) -> Iterator[str]:
    """Yield a sentence for each change to the grid, the plan, the design, orderings or seed."""
    if old.grid != new.grid:
        yield f"Grid: from {_grid_text(old.grid)} to {_grid_text(new.grid)}."
    if old.trial != new.trial:
        for change in _differences(_trial_settings(old), _trial_settings(new)):
            yield f"Trial: {change}."
    for change in _differences(_settings_of(old.design), _settings_of(new.design)):
        yield f"Design: {change}."
    if old.orderings != new.orderings:
        yield from _ordering_changes(old.orderings, new.orderings)
    if old.seed != new.seed:
        yield f"Seed: from {old.seed} to {new.seed}."


def _ordering_changes(old: tuple[Ordering, ...], new: tuple[Ordering, ...]) -> Iterator[str]:
    """Yield sentences on the orderings that were removed, added, moved or changed, by name."""
    before = {f'"{ordering.name}"': ordering for ordering in old}
    after = {f'"{ordering.name}"': ordering for ordering in new}

    removed = [name for name in before if name not in after]
    if removed:
        yield f"Orderings: removed {listed(removed)}."
    added = [name for name in after if name not in before]
    if added:
        yield f"Orderings: added {listed(added)}."

    kept_in_old_order = [name for name in before if name in after]
    kept = [name for name in after if name in before]
    if kept != kept_in_old_order:
        yield "Orderings: listed in another order."

    changed = [name for name in kept if before[name] != after[name]]
    if len(changed) > _MOST_ORDERINGS_IN_FULL:
        yield f"Orderings: changed {listed(changed)}."
        return
    for name in changed:
        yield (
            f"Ordering {name}: from {_ordering_text(before[name])} "
            f"to {_ordering_text(after[name])}."
        )


def _cohort_changes(old: State, new: State) -> Iterator[str]:
    """Yield a sentence for each cohort that was changed, withdrawn or entered."""
    for stretch in _stretches_to_compare(old.cohorts, new.cohorts):
        # The cohorts are paired off in order. Any left over were withdrawn, or are new.
        for old_index, new_index in zip(stretch.old, stretch.new, strict=False):
            before = old.cohorts[old_index]
            after = new.cohorts[new_index]
            differences = _cohort_differences(old.grid, before, new.grid, after)
            if differences:
                # `settles` is true if the change only fills in outcomes that were pending.
                verb = "brought up to date" if settles(before, after) else "changed"
                yield f"Cohort {old_index + 1} {verb}: {'; '.join(differences)}."
        paired = min(len(stretch.old), len(stretch.new))
        for index in stretch.old[paired:]:
            yield f"Cohort {index + 1} withdrawn: {_cohort_text(old.grid, old.cohorts[index])}."
        for index in stretch.new[paired:]:
            yield f"Cohort {index + 1} entered: {_cohort_text(new.grid, new.cohorts[index])}."


def _stretches_to_compare(old: tuple[Cohort, ...], new: tuple[Cohort, ...]) -> list[_Stretch]:
    """Return the stretches of the two lists in which they may differ.

    Lists of one length are compared place by place. Otherwise the unchanged cohorts are matched up
    first, so that withdrawing one cohort does not read as a change to every later one.
    """
    if len(old) == len(new):
        return [_Stretch(range(len(old)), range(len(new)))]
    matcher = SequenceMatcher(None, old, new, autojunk=False)
    return [
        _Stretch(range(old_start, old_end), range(new_start, new_end))
        for kind, old_start, old_end, new_start, new_end in matcher.get_opcodes()
        if kind != "equal"
    ]


def _cohort_differences(old_grid: Grid, old: Cohort, new_grid: Grid, new: Cohort) -> list[str]:
    """Return a phrase for each difference between two versions of a cohort.

    Combinations are compared by their doses, so one that a new grid only renumbers is unchanged.
    """
    before = _cohort_settings(old_grid, old)
    after = _cohort_settings(new_grid, new)
    if old_grid != new_grid and old.combination == new.combination:
        # Nor is it a correction when a new grid gives the same combination another label.
        after["combination"] = before["combination"]
    return [*_differences(before, after), *_patient_changes(old, new)]


def _patient_changes(old: Cohort, new: Cohort) -> Iterator[str]:
    """Yield a phrase for each listed patient who was changed, added or removed."""
    only_old = list(old.listing)
    only_new = []
    for patient in new.listing:
        if patient in only_old:
            only_old.remove(patient)
        else:
            only_new.append(patient)
    if old.listing != new.listing and not only_old and not only_new:
        yield "patients listed in another order"
    for patient in only_new:
        name = f'patient "{patient.identifier}"'
        earlier = next((each for each in only_old if each.identifier == patient.identifier), None)
        if earlier:
            only_old.remove(earlier)
            yield f"{name} from ({earlier.summary}) to ({patient.summary})"
        else:
            yield f"{name} added ({patient.summary})"
    for patient in only_old:
        yield f'patient "{patient.identifier}" removed ({patient.summary})'


def _cohort_text(grid: Grid, cohort: Cohort) -> str:
    """Return a whole cohort in words, such as "1/3 DLTs at Drug A 2 + Drug B 1, 1 pending"."""
    parts = [f"{cohort.dlts}/{cohort.patients} DLTs at {_label(grid, cohort.combination)}"]
    if cohort.control_patients:
        parts.append(f"{cohort.control_dlts}/{cohort.control_patients} on control")
    if cohort.backfill:
        parts.append("as backfill")
    if cohort.pending:
        parts.append(f"{cohort.pending} pending")
    if cohort.control_pending:
        parts.append(f"{cohort.control_pending} pending on control")
    if cohort.not_evaluable:
        parts.append(f"{cohort.not_evaluable} not evaluable")
    if cohort.date:
        parts.append(f"dated {cohort.date}")
    if cohort.note:
        parts.append(f'note "{cohort.note}"')
    if cohort.override_reason:
        parts.append(f'overruled because "{cohort.override_reason}"')
    if cohort.listing:
        patients = ", ".join(f'"{each.identifier}" ({each.summary})' for each in cohort.listing)
        parts.append(f"patients {patients}")
    return ", ".join(parts)


def _label(grid: Grid, combination: int) -> str:
    """Return the combination's doses, or its number if a damaged log's grid lacks it."""
    return grid.label(combination) if combination <= grid.size else f"combination {combination}"


def _grid_text(grid: Grid) -> str:
    """Return the grid in words, such as "A (1, 2 mg) × B (5, 10 mg) without 2 + 10"."""
    factors = " × ".join(map(_factor_text, grid.factors))
    left_out = ", ".join(" + ".join(cell) for cell in grid.left_out)
    return f"{factors} without {left_out}" if left_out else factors


def _factor_text(factor: Factor) -> str:
    levels = ", ".join(factor.levels)
    unit = f" {factor.unit}".rstrip()
    return f"{factor.name} ({levels}{unit})"


def _ordering_text(ordering: Ordering) -> str:
    return f"{_value_text(ordering.order)} with weight {_value_text(ordering.prior)}"


def _trial_settings(state: State) -> _Settings:
    """Return the settings of the trial's plan, with its start as doses."""
    return _settings_of(state.trial) | {"start": _label(state.grid, state.trial.start)}


def _cohort_settings(grid: Grid, cohort: Cohort) -> _Settings:
    """Return the cohort's fields without its listed patients, and its combination as doses."""
    return _settings_of(cohort.edit(listing=())) | {"combination": _label(grid, cohort.combination)}


def _settings_of(value: Value, prefix: str = "") -> _Settings:
    """Return each field of the value that is not blank, with those of any values inside it.

    An inner field is named after the outer one, as "prior sigma". In a list of values each is also
    numbered, as "ordering 2 name". A design's rules go by their own names alone.
    """
    flat: _Settings = {}
    # A `Value` is one of the project's immutable records. Iterating gives its fields' names and
    # values.
    for key, item in value:
        name = prefix + _NAMES.get(key, key.replace("_", " "))
        if isinstance(item, Value):
            inner_prefix = "" if key == "rules" else f"{name} "
            flat |= _settings_of(item, inner_prefix)
        elif isinstance(item, tuple) and item and isinstance(item[0], Value):
            singular = name.removesuffix("s")
            for number, member in enumerate(item, 1):
                flat |= _settings_of(member, f"{singular} {number} ")
        elif item not in (None, ""):
            flat[name] = _value_text(item)
    return flat


def _value_text(item: object) -> str:
    """Return a switch, a list, a text or a number as the log words it."""
    if isinstance(item, bool):
        return "on" if item else "off"
    if isinstance(item, tuple):
        return f"({', '.join(map(_value_text, item))})"
    if isinstance(item, str):
        return f'"{item}"'
    return str(item).removesuffix(".0")


def _settings_text(values: _Settings) -> str:
    """Return the settings in one line, such as "target 0.3; cohort size 3"."""
    return "; ".join(f"{name} {value}" for name, value in values.items())


def _differences(old: _Settings, new: _Settings) -> list[str]:
    """Return a phrase for each setting that differs, such as "target from 0.3 to 0.25"."""
    return [
        f"{name} from {old.get(name, 'none')} to {new.get(name, 'none')}"
        for name in old | new
        if old.get(name) != new.get(name)
    ]
