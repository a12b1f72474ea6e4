"""The words for a recommendation, on the page and in reports."""

from poblrm.conduct.recommendation import Arm, Interval, Recommendation
from poblrm.conduct.steps import Move, Step, move
from poblrm.design.grid import CONTROL
from poblrm.design.project import Project
from poblrm.design.trial import Cohort
from poblrm_gui.widgets import numbers

_MOVES = {
    Move.ESCALATE: "↑ Escalate",
    Move.STAY: "= Stay",
    Move.DE_ESCALATE: "↓ De-escalate",
    Move.SIDEWAYS: "↔ Sideways",
}


def scale_name(project: Project) -> str:
    return "excess over control" if project.trial.excess else "toxicity"


def on_scale(project: Project, arm: Arm) -> Interval | None:
    """What the target applies to. The control has no excess over itself."""
    return arm.excess if project.trial.excess else arm.toxicity


def numbered(project: Project, combination: int) -> str:
    """The label, after the number that the grid shows in the cell's corner."""
    label = project.grid.label(combination)
    return label if combination == CONTROL else f"{combination}: {label}"


def answer(project: Project, combination: int | None) -> str:
    return "Stop for toxicity" if combination is None else numbered(project, combination)


def with_interval(interval: Interval | None) -> str:
    if interval is None:
        return numbers.MISSING
    return f"{numbers.decimal(interval.estimate)} ({numbers.interval(*interval[1:])})"


def band_name(found: Recommendation) -> str:
    return " to ".join(map(numbers.exact, found.band))


def outcome(cohort: Cohort) -> str:
    """Such as "1/3 DLTs, control 0/1"."""
    control = f", control {cohort.control_dlts}/{cohort.control_patients}"
    return f"{cohort.dlts}/{cohort.patients} DLTs{control * bool(cohort.control_patients)}"


def describe(project: Project, cohort: Cohort) -> str:
    return f"{outcome(cohort)} on {project.grid.label(cohort.combination)}"


def status(found: Recommendation, combination: int) -> str:
    """The arm's part in the decision, in a word, if it has one."""
    if combination == found.combination:
        return "Selected" if found.stop else "Recommended"
    if combination in found.tied:
        return "Tied"
    return "Plausible" if combination in dict(found.plausible) else ""


def step_move(project: Project, step: Step) -> str:
    if step.combination is None:
        return "× Stop"
    if step.stop:
        return "■ End, select"
    return _MOVES[move(project.grid, step.cohort.combination, step.combination)]


def step_answer(project: Project, step: Step) -> str:
    if step.combination is None and step.stop:
        return step.stop.label + " (tie)" * step.tied
    return answer(project, step.combination) + " (tie)" * step.tied


def supposed_headline(project: Project, found: Recommendation) -> str:
    """Never an instruction, so that it cannot pass for the real recommendation."""
    if found.combination is None:
        return "What if: the trial would stop for toxicity."
    label = project.grid.label(found.combination)
    arm = "the control" if found.combination == CONTROL else label
    if found.stop:
        return f"What if: the trial would end, selecting {arm}."
    return f"What if: the {'next' if project.conduct.cohorts else 'first'} cohort would get {arm}."


def summary(project: Project, found: Recommendation) -> str:
    """The line under the headline."""
    if found.combination is None:
        return found.reasons[0]
    arm, cohorts = found.arm(found.combination), project.conduct.cohorts
    parts = []
    if cohorts and not found.stop:
        parts.append(_MOVES[move(project.grid, cohorts[-1].combination, arm.combination)])
    if figure := on_scale(project, arm):
        parts.append(
            f"{'Estimated' if cohorts else 'Prior'} {scale_name(project)} "
            f"{numbers.decimal(figure.estimate)} (95% interval {numbers.interval(*figure[1:])})"
        )
    parts.append(f"Target {numbers.exact(project.trial.target)}")
    parts.append(f"{arm.dlts}/{arm.patients} DLTs there" if arm.patients else "Not tried yet")
    return "   ·   ".join(parts)


def progress(project: Project) -> str:
    cohorts = project.conduct.cohorts
    evaluated = sum(cohort.patients for cohort in cohorts)
    parts = [
        numbers.counted(len(cohorts), "cohort"),
        f"{evaluated} of {project.trial.sample_size} patients evaluated",
        numbers.counted(sum(cohort.dlts for cohort in cohorts), "DLT"),
    ]
    if project.trial.control:
        patients = sum(cohort.control_patients for cohort in cohorts)
        dlts = sum(cohort.control_dlts for cohort in cohorts)
        parts.append(f"control share {dlts}/{patients}")
    return ", ".join(parts)
