"""What the record follows: the locked design, the cohorts, and each answer as it was shown."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from poblrm.conduct import Recommendation
from poblrm.grid import Grid, Ordering
from poblrm.methods import Design
from poblrm.project import Entry, Project, Shown, ShownArm
from poblrm.trial import Cohort, Trial

LOCKED = ("seed", "grid", "trial", "orderings", "design")
_DIGITS = 6
_TOLERANCE = 0.001
"""Processors differ in the last digits, and that is not another answer."""
_RESAMPLED_ESTIMATE, _RESAMPLED_OTHER = 0.01, 0.025
"""Nor is the error of two samples, which is largest under wide priors."""
_OVERDOSE = "overdose"


class State(NamedTuple):
    """Everything that a recommendation depends on."""

    seed: int
    grid: Grid
    trial: Trial
    orderings: tuple[Ordering, ...]
    design: Design
    cohorts: tuple[Cohort, ...]

    @property
    def locked(self) -> dict[str, object]:
        return {part: getattr(self, part) for part in LOCKED}


def state_of(project: Project) -> State:
    return State(
        project.seed,
        project.grid,
        project.trial,
        project.orderings,
        project.running_design,
        project.conduct.cohorts,
    )


def entries_of(project: Project) -> tuple[Entry, ...]:
    return project.log.entries if project.log else ()


def logged_state(entries: Iterable[Entry]) -> State | None:
    """The trial as these entries leave it. None if they do not hold a whole design."""
    parts: dict[str, Any] = {}
    cohorts: tuple[Cohort, ...] = ()
    for data in (entry.data for entry in entries if entry.data):
        parts |= {part: value for part in LOCKED if (value := getattr(data, part)) is not None}
        cohorts = cohorts[: data.cohorts_kept] + data.cohorts
    return State(**parts, cohorts=cohorts) if len(parts) == len(LOCKED) else None


def step(old: State | None, new: State) -> dict[str, object]:
    """An entry's `data`, which leads from one state to the other."""
    before = old.locked if old else {}
    kept = shared_start(old.cohorts if old else (), new.cohorts)
    changed = {part: value for part, value in new.locked.items() if before.get(part) != value}
    return changed | {"cohorts_kept": kept, "cohorts": new.cohorts[kept:]}


def shared_start(old: tuple[Cohort, ...], new: tuple[Cohort, ...]) -> int:
    differing = (index for index, (a, b) in enumerate(zip(old, new, strict=False)) if a != b)
    return next(differing, min(len(old), len(new)))


def as_shown(grid: Grid, found: Recommendation, *, averaged: bool = True) -> Shown:
    """Without `averaged`, as a release that showed the selected ordering's figures logged it."""
    arms = []
    for arm in found.arms:
        figures = arm if averaged else arm.deciding
        arms.append(
            {
                "combination": arm.combination,
                "label": grid.label(arm.combination),
                "patients": arm.patients,
                "dlts": arm.dlts,
                "toxicity": _rounded(figures.toxicity),
                "excess": _rounded(figures.excess) if figures.excess else None,
                "p_overdose": round(figures.p_overdose, _DIGITS),
                "bands": _rounded(figures.bands),
                "excluded_by": [exclusion.rule for exclusion in arm.exclusions],
            }
            | ({} if arm.estimated else dict.fromkeys(("toxicity", "p_overdose", "bands")))
        )
    return Shown.parse(
        {
            "combination": found.combination,
            "tied": found.tied,
            "stop": found.stop.value if found.stop else None,
            "headline": found.headline,
            "reasons": found.reasons,
            "close_calls": found.close_calls,
            "warnings": found.warnings,
            "overdose_limit": found.overdose_limit,
            "band": found.band,
            "ordering": found.ordering,
            "ordering_probabilities": _rounded(found.ordering_probabilities),
            "arms": arms,
            "averaged": averaged,
        }
    )


def disagreement(then: Shown, now: Shown) -> str | None:
    """How the later answer differs, if it does. A change of wording is no difference."""
    estimates, gap = (
        max((abs(a - b) for a, b in zip(part(then), part(now), strict=False)), default=0)
        for part in (_estimates, _figures)
    )
    resampled = (
        _from_a_lost_sample(then) and estimates <= _RESAMPLED_ESTIMATE and gap <= _RESAMPLED_OTHER
    )
    if (then.combination, then.stop) != (now.combination, now.stop):
        why = ", on figures that agree within their sampling error" * resampled
        return f'the decision was "{then.headline}" and is now "{now.headline}"{why}'
    excused = {_OVERDOSE} if resampled and _one_threshold((*then.arms, *now.arms)) else set()
    before, after = ([set(arm.excluded_by) - excused for arm in each.arms] for each in (then, now))
    if before != after:
        return "the decision is the same, but the rules exclude other combinations"
    if gap > _TOLERANCE and not resampled:
        return f"the decision is the same, but its figures differ by up to {gap:.3f}"
    return None


def _one_threshold(arms: Sequence[ShownArm]) -> bool:
    """Whether the arms that were closed as overdoses are just those above some one risk."""
    ranked = sorted((arm.p_overdose or 0, _OVERDOSE in arm.excluded_by) for arm in arms)
    closed = [each for _, each in ranked]
    return closed == sorted(closed)


def _from_a_lost_sample(shown: Shown) -> bool:
    """Version 1 never averaged. Its one method without orderings drew a sample that depended on
    the platform, so those figures cannot be had again to the last digit."""
    return not shown.averaged and not shown.ordering_probabilities


def _estimates(shown: Shown) -> list[float]:
    return [arm.toxicity[0] for arm in shown.arms if arm.toxicity]


def _figures(shown: Shown) -> list[float]:
    return [*shown.ordering_probabilities, *(x for arm in shown.arms for x in _of_arm(arm))]


def _of_arm(arm: ShownArm) -> tuple[float, ...]:
    return (*(arm.toxicity or ()), *(arm.excess or ()), arm.p_overdose or 0, *(arm.bands or ()))


def _rounded(values: Iterable[float]) -> list[float]:
    return [round(value, _DIGITS) for value in values]
