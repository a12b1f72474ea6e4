"""The words for a recommendation, on the page and in reports."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby

from poblrm.conduct import Arm, Exclusion, Recommendation, Step, changes_between
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.trial import Cohort, Stop
from poblrm.values import listed
from poblrm_gui.widgets import numbers

Naming = Callable[[Project, int], str]

_LONGEST_LABEL = 40


def numbered(project: Project, combination: int) -> str:
    """The label, after the number that the grid shows in the cell's corner."""
    label = project.grid.label(combination)
    return label if combination == CONTROL else f"{combination}: {label}"


def brief(project: Project, combination: int) -> str:
    """`numbered`, but a long label drops its factors' names. Cutting it short would lose a dose."""
    if combination == CONTROL or not _long_labels(project):
        return numbered(project, combination)
    pairs = zip(project.grid.factors, project.grid.cells[combination - 1], strict=True)
    return f"{combination}: {' + '.join(factor.label(level) for factor, level in pairs)}"


def brief_heading(project: Project) -> str:
    """What goes above a list of `brief` labels."""
    names = " + ".join(factor.name for factor in project.grid.factors)
    return names if _long_labels(project) else "Combination"


def _long_labels(project: Project) -> bool:
    return len(project.grid.label(project.grid.size)) > _LONGEST_LABEL


def spans(combinations: Sequence[int]) -> str:
    """Such as "2, 4 to 9 and 12"."""
    parts = []
    for _, pairs in groupby(enumerate(combinations), lambda pair: pair[1] - pair[0]):
        run = [str(combination) for _, combination in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return listed(parts, len(parts))


def answer(project: Project, combination: int | None, name: Naming = numbered) -> str:
    return "Stop for toxicity" if combination is None else name(project, combination)


def with_interval(interval: tuple[float, float, float] | None) -> str:
    if interval is None or math.isnan(interval[0]):
        return numbers.MISSING
    return f"{numbers.decimal(interval[0])} ({numbers.interval(*interval[1:])})"


def band_name(found: Recommendation) -> str:
    return " to ".join(map(numbers.exact, found.band))


def outcome(cohort: Cohort) -> str:
    """Such as "1/3 DLTs, control 0/1"."""
    control = f", control {cohort.control_dlts}/{cohort.control_patients}"
    rest = control * bool(cohort.control_patients) + f", {cohort.waiting} pending" * bool(
        cohort.waiting
    )
    return f"{cohort.dlts}/{cohort.patients} DLTs{rest}"


def describe(project: Project, cohort: Cohort) -> str:
    backfill = " as backfill" * cohort.backfill
    return f"{outcome(cohort)} on {project.grid.label(cohort.combination)}{backfill}"


def arm_data(found: Recommendation, arm: Arm) -> str:
    """Short enough for a cell of the grid."""
    known = f"{arm.dlts}/{arm.patients}"
    if waiting := found.pending and found.pending.by_arm.get(arm.combination):
        return f"{known}, " * bool(arm.patients) + f"{waiting} pending"
    return f"{known} DLTs" if arm.patients else "not tried"


def closures(found: Recommendation) -> dict[Exclusion, list[int]]:
    """The closed arms, each under its gravest reason alone."""
    groups: dict[Exclusion, list[int]] = {}
    for arm in found.arms:
        if arm.exclusions:
            groups.setdefault(arm.exclusions[0], []).append(arm.combination)
    return dict(sorted(groups.items(), key=lambda pair: not pair[0].for_toxicity))


def arms_named(arms: Sequence[int]) -> str:
    """Such as "Control, 2 and 4 to 9"."""
    combinations = [arm for arm in arms if arm != CONTROL]
    names = ["Control"] * (CONTROL in arms) + ([spans(combinations)] if combinations else [])
    return ", ".join(names)


def would_recommend(found: Recommendation) -> str:
    """Heads the orderings' own answers, which leave the pending patients out."""
    return "On known outcomes alone" if found.pending else "Would recommend"


def step_move(project: Project, step: Step) -> str:
    """Such as "↓ Drug A, ↑ Drug B"."""
    start, end = step.cohort.combination, step.combination
    if step.waits:
        return "… Wait"
    if end is None:
        return "× Stop"
    if step.stop:
        return "■ End, select"
    if start == end:
        return "= Stay"
    if CONTROL in (start, end):
        return "↑ Leave the control" if end else "↓ To the control"
    changes = changes_between(project.grid, start, end)
    return ", ".join(f"{each.arrow} {each.factor.name}" for each in changes if each.arrow)


def step_answer(project: Project, step: Step, name: Naming = numbered) -> str:
    if step.waits:
        return "The pending outcomes would decide"
    if step.combination is None and step.stop:
        return step.stop.label + " (tie)" * step.tied
    return answer(project, step.combination, name) + " (tie)" * step.tied


def supposed_headline(project: Project, found: Recommendation) -> str:
    """Never an instruction, so that it cannot pass for the real recommendation."""
    if found.waits:
        return "What if: the committee would have to wait for pending outcomes."
    if found.stop == Stop.NO_MTD:
        return "What if: the trial would end with no MTD."
    if found.combination is None:
        return "What if: the trial would stop for toxicity."
    label = project.grid.label(found.combination)
    arm = "the control" if found.combination == CONTROL else label
    if found.stop:
        return f"What if: the trial would end, selecting {arm}."
    return f"What if: the {'next' if project.conduct.cohorts else 'first'} cohort would get {arm}."


def verdict(project: Project, found: Recommendation) -> str:
    """The line under the headline. Empty if nothing is pending."""
    if not (pending := found.pending):
        return ""
    if pending.can_decide:
        return f"Can decide now: the {pending.outcomes} cannot change this."
    if found.combination is not None:
        return f"If a cohort cannot wait: {project.grid.label(found.combination)}, and no higher."
    if pending.may_stop:
        return "The trial may have to stop for toxicity. No combination is advised meanwhile."
    return "The trial may be complete. " * pending.may_end + "No combination is advised meanwhile."


def summary(project: Project, found: Recommendation) -> str:
    """The line under the headline."""
    if found.waits:
        return verdict(project, found)
    if found.combination is None:
        return found.reasons[0]
    arm, cohorts = found.arm(found.combination), project.conduct.cohorts
    parts = []
    if arm.combination != CONTROL:
        parts.append(f"Combination {arm.combination}")
    if figure := arm.on_scale(excess=project.trial.excess):
        parts.append(
            f"{'Estimated' if cohorts else 'Prior'} {project.trial.scale} "
            f"{numbers.decimal(figure.estimate)} (95% interval {numbers.interval(*figure[1:])})"
        )
    parts.append(f"Target {numbers.exact(project.trial.target)}")
    parts.append(f"{arm.dlts}/{arm.patients} DLTs there" if arm.patients else "Not tried yet")
    return "   ·   ".join(parts)


def progress(project: Project) -> str:
    cohorts = project.conduct.cohorts
    evaluated = sum(cohort.patients for cohort in cohorts if not cohort.backfill)
    parts = [
        numbers.counted(len(cohorts), "cohort"),
        f"{evaluated} of {project.trial.sample_size} patients evaluated",
        numbers.counted(sum(cohort.dlts for cohort in cohorts), "DLT"),
    ]
    if waiting := sum(cohort.waiting for cohort in cohorts):
        parts.append(f"{waiting} pending")
    if backfill := sum(cohort.patients for cohort in cohorts if cohort.backfill):
        parts.insert(2, f"{backfill} more as backfill")
    if project.trial.control:
        patients = sum(cohort.control_patients for cohort in cohorts)
        dlts = sum(cohort.control_dlts for cohort in cohorts)
        parts.append(f"control share {dlts}/{patients}")
    return ", ".join(parts)
