"""How one state of a trial differs from another, in sentences."""

from collections.abc import Iterator
from difflib import SequenceMatcher

from poblrm.grid import Grid, Ordering
from poblrm.record.state import State
from poblrm.trial import Cohort, settles
from poblrm.values import Value, listed

_NAMES = {
    "dlts": "DLTs",
    "control_dlts": "control DLTs",
    "override_reason": "reason for overruling",
    "stop_lowest": "stop at the lowest combination",
}


def changes(old: State | None, new: State) -> list[str]:
    """From None, every cohort is new."""
    old = old or new._replace(cohorts=())
    return [*_design_changes(old, new), *_cohort_changes(old, new)]


def settings(state: State) -> list[str]:
    """The locked design in full."""
    return [
        f"Grid: {_grid(state.grid)}.",
        f"Trial: {_pairs(_trial(state))}.",
        f"Design: {_pairs(_settings(state.design))}.",
        *(f'Ordering "{each.name}": {_ordering(each)}.' for each in state.orderings),
        f"Seed: {state.seed}.",
    ]


def _design_changes(old: State, new: State) -> Iterator[str]:
    if old.grid != new.grid:
        yield f"Grid: from {_grid(old.grid)} to {_grid(new.grid)}."
    if old.trial != new.trial:
        yield from (f"Trial: {change}." for change in _differences(_trial(old), _trial(new)))
    for change in _differences(_settings(old.design), _settings(new.design)):
        yield f"Design: {change}."
    if old.orderings != new.orderings:
        yield from _ordering_changes(old.orderings, new.orderings)
    if old.seed != new.seed:
        yield f"Seed: from {old.seed} to {new.seed}."


def _ordering_changes(old: tuple[Ordering, ...], new: tuple[Ordering, ...]) -> Iterator[str]:
    before, after = ({f'"{each.name}"': each for each in side} for side in (old, new))
    if gone := [name for name in before if name not in after]:
        yield f"Orderings: removed {listed(gone)}."
    if added := [name for name in after if name not in before]:
        yield f"Orderings: added {listed(added)}."
    kept = [name for name in after if name in before]
    if kept != [name for name in before if name in after]:
        yield "Orderings: listed in another order."
    changed = [name for name in kept if before[name] != after[name]]
    if len(changed) > 3:
        yield f"Orderings: changed {listed(changed)}."
    else:
        for name in changed:
            yield f"Ordering {name}: from {_ordering(before[name])} to {_ordering(after[name])}."


def _cohort_changes(old: State, new: State) -> Iterator[str]:
    # A new grid renumbers or relabels the cohorts' doses, and that is no correction.
    regridded = old.grid != new.grid
    matcher = SequenceMatcher(None, old.cohorts, new.cohorts, autojunk=False)
    spans = [span[1:] for span in matcher.get_opcodes() if span[0] != "equal"]
    if len(old.cohorts) == len(new.cohorts):
        spans = [(0, len(old.cohorts), 0, len(new.cohorts))]
    for start, end, new_start, new_end in spans:
        paired = min(end - start, new_end - new_start)
        for offset in range(paired):
            a, b = old.cohorts[start + offset], new.cohorts[new_start + offset]
            before, after = _cohort_settings(old.grid, a), _cohort_settings(new.grid, b)
            if regridded and a.combination == b.combination:
                after["combination"] = before["combination"]
            if found := [*_differences(before, after), *_patient_changes(a, b)]:
                verb = "brought up to date" if settles(a, b) else "changed"
                yield f"Cohort {start + offset + 1} {verb}: {'; '.join(found)}."
        for index in range(start + paired, end):
            yield f"Cohort {index + 1} withdrawn: {_cohort(old.grid, old.cohorts[index])}."
        for index in range(new_start + paired, new_end):
            yield f"Cohort {index + 1} entered: {_cohort(new.grid, new.cohorts[index])}."


def _cohort_settings(grid: Grid, cohort: Cohort) -> dict[str, str]:
    return _settings(cohort.edit(listing=())) | {"combination": _label(grid, cohort.combination)}


def _patient_changes(old: Cohort, new: Cohort) -> Iterator[str]:
    gone, added = list(old.listing), []
    for patient in new.listing:
        if patient in gone:
            gone.remove(patient)
        else:
            added.append(patient)
    if old.listing != new.listing and not (gone or added):
        yield "patients listed in another order"
    for patient in added:
        name = f'patient "{patient.identifier}"'
        if was := next((each for each in gone if each.identifier == patient.identifier), None):
            gone.remove(was)
            yield f"{name} from ({was.summary}) to ({patient.summary})"
        else:
            yield f"{name} added ({patient.summary})"
    yield from (f'patient "{each.identifier}" removed ({each.summary})' for each in gone)


def _cohort(grid: Grid, cohort: Cohort) -> str:
    patients = ", ".join(f'"{each.identifier}" ({each.summary})' for each in cohort.listing)
    parts = [
        f"{cohort.dlts}/{cohort.patients} DLTs at {_label(grid, cohort.combination)}",
        cohort.control_patients and f"{cohort.control_dlts}/{cohort.control_patients} on control",
        cohort.backfill and "as backfill",
        cohort.pending and f"{cohort.pending} pending",
        cohort.control_pending and f"{cohort.control_pending} pending on control",
        cohort.not_evaluable and f"{cohort.not_evaluable} not evaluable",
        cohort.date and f"dated {cohort.date}",
        cohort.note and f'note "{cohort.note}"',
        cohort.override_reason and f'overruled because "{cohort.override_reason}"',
        patients and f"patients {patients}",
    ]
    return ", ".join(part for part in parts if part and isinstance(part, str))


def _label(grid: Grid, combination: int) -> str:
    # A damaged log may name a combination that its grid lacks.
    return grid.label(combination) if combination <= grid.size else f"combination {combination}"


def _grid(grid: Grid) -> str:
    text = " × ".join(
        f"{factor.name} ({', '.join(factor.levels)}{f' {factor.unit}'.rstrip()})"
        for factor in grid.factors
    )
    left_out = ", ".join(" + ".join(cell) for cell in grid.left_out)
    return f"{text} without {left_out}" if left_out else text


def _trial(state: State) -> dict[str, str]:
    return _settings(state.trial) | {"start": _label(state.grid, state.trial.start)}


def _ordering(ordering: Ordering) -> str:
    return f"{_plain(ordering.order)} with weight {_plain(ordering.prior)}"


def _settings(value: Value, prefix: str = "") -> dict[str, str]:
    """Each setting that is in use, by its name in words."""
    found: dict[str, str] = {}
    for key, item in value:
        name = prefix + _NAMES.get(key, key.replace("_", " "))
        if isinstance(item, Value):
            found |= _settings(item, "" if key == "rules" else f"{name} ")
        elif isinstance(item, tuple) and item and isinstance(item[0], Value):
            for number, each in enumerate(item, 1):
                found |= _settings(each, f"{name.removesuffix('s')} {number} ")
        elif item not in (None, ""):
            found[name] = _plain(item)
    return found


def _plain(item: object) -> str:
    if isinstance(item, bool):
        return "on" if item else "off"
    if isinstance(item, tuple):
        return f"({', '.join(map(_plain, item))})"
    return f'"{item}"' if isinstance(item, str) else str(item).removesuffix(".0")


def _pairs(values: dict[str, str]) -> str:
    return "; ".join(f"{name} {value}" for name, value in values.items())


def _differences(old: dict[str, str], new: dict[str, str]) -> list[str]:
    return [
        f"{name} from {old.get(name, 'none')} to {new.get(name, 'none')}"
        for name in old | new
        if old.get(name) != new.get(name)
    ]
