"""Edits inside one design, which is given by its index."""

from functools import reduce
from operator import getitem
from typing import Any, Literal

from poblrm import limits
from poblrm.editing.edited import Edited
from poblrm.editing.edits import change_item
from poblrm.errors import Place
from poblrm.methods.priors import PseudoPrior, Skeleton, Spacing, skeleton_values
from poblrm.project.project import Project
from poblrm.values.rounding import round_down

Rule = Literal[
    "no_skipping",
    "coherent",
    "overdose",
    "eliminate",
    "stop_lowest",
    "stop_at_patients",
    "select_tried_only",
]


def set_value(project: Project, index: int, place: Place, value: object) -> Project:
    """`place` leads to the value as in the project file, such as ("prior", "mu1")."""
    design: Any = project.designs[index].model_dump(mode="json")
    reduce(getitem, place[:-1], design)[place[-1]] = value
    return change_item(project, "designs", index, **{str(place[0]): design[place[0]]})


def switch_rule(project: Project, index: int, rule: Rule, on: bool) -> Project:
    """A rule that has settings comes on with usual ones."""
    trial = project.trial
    limit = round(min(trial.target + 0.1, (1 + trial.target) / 2), 12)
    usual = {
        "overdose": {"limit": limit, "probability": 0.5},
        "eliminate": {"probability": 0.95},
        "stop_lowest": {"probability": 0.9},
        "stop_at_patients": min(max(6 * trial.cohort_size, 12), limits.PATIENTS),
    }
    if rule not in usual:
        return set_value(project, index, ("rules", rule), on)
    return set_value(project, index, ("rules", rule), usual[rule] if on else None)


def set_estimate(project: Project, index: int, estimate: str) -> Edited:
    changed = change_item(project, "designs", index, estimate=estimate)
    if changed == project:
        return Edited(project)
    note = (
        "A prior that suits one estimate can do badly with the other: "
        f'calibrate "{project.designs[index].name}" again.'
    )
    return Edited(changed, (note,))


def equally_spaced(skeleton: Skeleton, size: int) -> Spacing:
    """From the same first value, to no higher than the same last one."""
    if isinstance(skeleton, Spacing):
        return skeleton
    values = skeleton_values(skeleton, size)
    span = values[-1] - values[0] if size > 1 else (1 - values[0]) / 2
    spacing = max(round_down(round(span / max(size - 1, 1), 12), 4), limits.SKELETON_MIN)
    return Spacing.parse({"first": values[0], "spacing": spacing})


def as_typed(counts: PseudoPrior) -> PseudoPrior:
    """A matched pseudo prior, rounded and brought within the limits of a typed one."""

    def end(dlts: float, patients: float) -> tuple[float, float]:
        least, share = limits.PSEUDO_COUNT_MIN, min(1.0, limits.PATIENTS / patients)
        dlts, patients = (float(f"{count * share:.4g}") for count in (dlts, patients))
        dlts = min(max(dlts, least), limits.PATIENTS - least)
        return dlts, max(patients, round(dlts + least, 12))

    return (*end(*counts[:2]), *end(*counts[2:]))
