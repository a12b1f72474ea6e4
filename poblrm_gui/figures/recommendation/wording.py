"""The words for a trial and its recommendation, on the Conduct page and in reports.

In order: the names of arms, figures and outcomes in words, the steps of a dose pathway, and the
lines at the top of the page. An arm is given by its number: a combination's from 1, and `CONTROL`
for the control. The headline and the reasons are the engine's, and are not worded again here.

A *pathway* is one run of outcomes for the next few cohorts, and a `Step` is one cohort's outcome
with the advice after it. A *what-if* is a copy of the trial with supposed changes. A patient is
*pending* until their outcome is known. A *backfill* cohort is an extra one beside the escalation.
An arm is *closed* if a rule excludes it, and an *ordering* ranks the combinations by toxicity.
"""

import math
from collections.abc import Callable, Sequence

from poblrm.conduct import Arm, Exclusion, Recommendation, Step, changes_between
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.trial import Cohort, Stop
from poblrm.values import listed
from poblrm_gui.widgets import numbers

Naming = Callable[[Project, int], str]
"""A way to name an arm: `numbered` or `brief`."""

_LONGEST_LABEL = 40
"""Past this many characters in a label, `brief` leaves out the factors' names to save room."""


def numbered(project: Project, combination: int) -> str:
    """Return an arm's label, after the number that the grid shows in its cell's corner."""
    label = project.grid.label(combination)
    return label if combination == CONTROL else f"{combination}: {label}"


def brief(project: Project, combination: int) -> str:
    """Return the `numbered` label or, if the grid's labels are long, just the number and doses.

    Cutting a label short would lose a dose, so it is the factors' names that go.
    """
    if combination == CONTROL or not _has_long_labels(project):
        return numbered(project, combination)
    levels = zip(project.grid.factors, project.grid.cells[combination - 1], strict=True)
    doses = " + ".join(factor.label(level) for factor, level in levels)
    return f"{combination}: {doses}"


def brief_heading(project: Project) -> str:
    """Return the heading for a list of `brief` labels. It names the factors if they do not."""
    if _has_long_labels(project):
        return " + ".join(factor.name for factor in project.grid.factors)
    return "Combination"


def _has_long_labels(project: Project) -> bool:
    """Return whether the grid's labels are long, going by that of its last combination."""
    return len(project.grid.label(project.grid.size)) > _LONGEST_LABEL


def spans(combinations: Sequence[int]) -> str:
    """Return rising numbers with runs of three or more shortened, as in "2, 4 to 9 and 12"."""
    runs: list[list[int]] = []
    for combination in combinations:
        if runs and combination == runs[-1][-1] + 1:
            runs[-1].append(combination)
        else:
            runs.append([combination])
    parts = []
    for run in runs:
        if len(run) > 2:
            parts.append(f"{run[0]} to {run[-1]}")
        else:
            parts.extend(map(str, run))
    return listed(parts, most=len(parts))


def arms_named(arms: Sequence[int]) -> str:
    """Return such words as "Control, 2 and 4 to 9"."""
    names = ["Control"] if CONTROL in arms else []
    combinations = [arm for arm in arms if arm != CONTROL]
    if combinations:
        names.append(spans(combinations))
    return ", ".join(names)


def answer(project: Project, combination: int | None, name: Naming = numbered) -> str:
    """Return the name of the advised arm. None stands for a stop for toxicity."""
    return "Stop for toxicity" if combination is None else name(project, combination)


def with_interval(interval: tuple[float, float, float] | None) -> str:
    """Return an estimate with its lower and upper limits in brackets, or a dash for no estimate."""
    if interval is None:
        return numbers.MISSING
    estimate, lower, upper = interval
    if math.isnan(estimate):
        return numbers.MISSING
    return f"{numbers.decimal(estimate)} ({numbers.interval(lower, upper)})"


def outcome(cohort: Cohort) -> str:
    """Return a cohort's outcome, such as "1/3 DLTs, control 0/1, 2 pending"."""
    parts = [f"{cohort.dlts}/{cohort.patients} DLTs"]
    if cohort.control_patients:
        parts.append(f"control {cohort.control_dlts}/{cohort.control_patients}")
    if cohort.waiting:
        parts.append(f"{cohort.waiting} pending")
    return ", ".join(parts)


def describe_cohort(project: Project, cohort: Cohort) -> str:
    """Return a cohort's outcome with its combination, as in "1/3 DLTs on Drug A 2 + Drug B 1"."""
    text = f"{outcome(cohort)} on {project.grid.label(cohort.combination)}"
    return f"{text} as backfill" if cohort.backfill else text


def arm_data(recommendation: Recommendation, arm: Arm) -> str:
    """Return an arm's DLTs, patients and pending patients, short enough for a cell of the grid."""
    known = f"{arm.dlts}/{arm.patients}"
    pending = recommendation.pending
    waiting = pending.by_arm.get(arm.combination, 0) if pending else 0
    if waiting and arm.patients:
        return f"{known}, {waiting} pending"
    if waiting:
        return f"{waiting} pending"
    return f"{known} DLTs" if arm.patients else "not tried"


def closures(recommendation: Recommendation) -> dict[Exclusion, list[int]]:
    """Return the closed arms, grouped by their most severe reason. Toxicity's groups come first.

    A group is toxicity's if its rule closes arms for being too toxic. Some rules close nothing, and
    only steer the next cohort elsewhere. Their reasons are not among an arm's `objections`.
    """
    groups: dict[Exclusion, list[int]] = {}
    for arm in recommendation.arms:
        if arm.objections:
            groups.setdefault(arm.objections[0], []).append(arm.combination)
    toxicity_first = sorted(groups, key=lambda exclusion: not exclusion.for_toxicity)
    return {exclusion: groups[exclusion] for exclusion in toxicity_first}


def ordering_answer_heading(recommendation: Recommendation) -> str:
    """Return the heading for the column of what each ordering alone would advise.

    Those answers leave pending patients out, and the heading says so if there are any.
    """
    return "On known outcomes alone" if recommendation.pending else "Would recommend"


def step_move(project: Project, step: Step) -> str:
    """Return how the dose would move after a step of a pathway, such as "↓ Drug A, ↑ Drug B"."""
    given = step.cohort.combination
    advised = step.combination
    if step.waits:
        return "… Wait"
    if advised is None:
        return "× Stop"
    if step.stop:
        return "■ End, select"
    if given == advised:
        return "= Stay"
    if given == CONTROL:
        return "↑ Leave the control"
    if advised == CONTROL:
        return "↓ To the control"
    changes = changes_between(project.grid, given, advised)
    return ", ".join(f"{change.arrow} {change.factor.name}" for change in changes if change.arrow)


def step_answer(project: Project, step: Step, name: Naming = numbered) -> str:
    """Return what would be advised after a step of a pathway: an arm, a stop, or to wait."""
    if step.waits:
        return "The pending outcomes would decide"
    if step.combination is None and step.stop:
        text = step.stop.label
    else:
        text = answer(project, step.combination, name)
    return f"{text} (tie)" if step.tied else text


def supposed_headline(project: Project, recommendation: Recommendation) -> str:
    """Return the headline of a what-if. It is never an instruction, so it cannot pass for real."""
    if recommendation.waits:
        return "What if: the committee would have to wait for pending outcomes."
    if recommendation.stop == Stop.NO_MTD:
        return "What if: the trial would end with no MTD."
    chosen = recommendation.combination
    if chosen is None:
        return "What if: the trial would stop for toxicity."
    name = "the control" if chosen == CONTROL else project.grid.label(chosen)
    if recommendation.stop:
        return f"What if: the trial would end, selecting {name}."
    which = "next" if project.conduct.cohorts else "first"
    return f"What if: the {which} cohort would get {name}."


def supposed_offer(project: Project, recommendation: Recommendation) -> str:
    """Return a what-if's other good choices, or "". Like its headline, it is no instruction."""
    if not recommendation.offer:
        return ""
    names = listed(map(project.grid.label, recommendation.reasonable))
    return f"{names} would be equally good."


def pending_verdict(project: Project, recommendation: Recommendation) -> str:
    """Return what the committee can do while outcomes are pending, or "" if none is."""
    pending = recommendation.pending
    if pending is None:
        return ""
    if pending.can_decide:
        return f"Can decide now: the {pending.outcomes} cannot change this."
    if recommendation.combination is not None:
        # The advice is to wait, and its combination is only for a cohort that cannot.
        label = project.grid.label(recommendation.combination)
        return f"If a cohort cannot wait: {label}, and no higher."
    if pending.may_stop:
        return "The trial may have to stop for toxicity. No combination is advised meanwhile."
    if pending.may_end:
        return "The trial may be complete. No combination is advised meanwhile."
    return "No combination is advised meanwhile."


def summary(project: Project, recommendation: Recommendation) -> str:
    """Return the line under the headline: the chosen arm's figures, or why there is no choice."""
    if recommendation.waits:
        return pending_verdict(project, recommendation)
    if recommendation.combination is None:
        return recommendation.reasons[0]
    arm = recommendation.arm(recommendation.combination)
    parts = []
    if arm.combination != CONTROL:
        parts.append(f"Combination {arm.combination}")
    figure = arm.on_scale(excess=project.trial.excess)
    if figure:
        source = "Estimated" if project.conduct.cohorts else "Prior"
        estimate = numbers.decimal(figure.estimate)
        limits = numbers.interval(figure.lower, figure.upper)
        parts.append(f"{source} {project.trial.scale} {estimate} (95% interval {limits})")
    parts.append(f"Target {numbers.exact(project.trial.target)}")
    if figure and recommendation.by_band:
        parts.append(f"Chance on target {numbers.percent(arm.bands.within, 0)}")
    parts.append(f"{arm.dlts}/{arm.patients} DLTs there" if arm.patients else "Not tried yet")
    probability = recommendation.deciding_probability
    if probability is not None and project.conduct.cohorts:
        parts.append(f"Ordering probability {numbers.decimal(probability, 2)}")
    return " · ".join(parts)


def progress(project: Project) -> str:
    """Return how far the trial is, such as "3 cohorts, 9 of 45 patients evaluated, 1 DLT"."""
    cohorts = project.conduct.cohorts
    evaluated = sum(cohort.patients for cohort in cohorts if not cohort.backfill)
    backfill = sum(cohort.patients for cohort in cohorts if cohort.backfill)
    waiting = sum(cohort.waiting for cohort in cohorts)
    parts = [
        numbers.counted(len(cohorts), "cohort"),
        f"{evaluated} of {project.trial.sample_size} patients evaluated",
    ]
    if backfill:
        parts.append(f"{backfill} more as backfill")
    parts.append(numbers.counted(sum(cohort.dlts for cohort in cohorts), "DLT"))
    if waiting:
        parts.append(f"{waiting} pending")
    if project.trial.control:
        patients = sum(cohort.control_patients for cohort in cohorts)
        dlts = sum(cohort.control_dlts for cohort in cohorts)
        parts.append(f"control share {dlts}/{patients}")
    return ", ".join(parts)
