"""A recommendation on the dose grid, for the page and for reports."""

from dataclasses import replace

from poblrm.conduct import Arm, Part, Recommendation
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look


def blank_picture(project: Project) -> GridPicture:
    return GridPicture(project.grid, control=bool(project.trial.control))


def decision_picture(
    project: Project, found: Recommendation, *, supposed: bool = False
) -> GridPicture:
    looks = {arm.combination: _look(project, found, arm, supposed) for arm in found.arms}
    scale = HeatScale(f"Estimated {project.trial.scale}", colour=4)
    return GridPicture(project.grid, looks, bool(project.trial.control), scale)


def decision_key(project: Project, found: Recommendation) -> str:
    """How to read `decision_picture`."""
    key = f"Estimated {project.trial.scale}, DLTs over patients, and 95% interval."
    if project.trial.excess:
        key += " The control shows its own toxicity."
    key += " Pending patients are not in the figures." * bool(found.pending)
    closed = any(found.part(arm.combination) == Part.CLOSED for arm in found.arms)
    return " ".join(filter(None, (key, found.basis, "Hatched: closed." * closed)))


def ordering_picture(project: Project, found: Recommendation, index: int) -> GridPicture:
    """One ordering, with the combination that it would choose."""
    choice = found.by_ordering[index]
    looks = {} if choice is None else {choice: Look(outline="accent", tip="Its choice")}
    order = found.orderings[index].order
    return GridPicture(project.grid, looks, bool(project.trial.control), path=order)


def _look(project: Project, found: Recommendation, arm: Arm, supposed: bool) -> Look:
    figure = arm.on_scale(excess=project.trial.excess) or arm.toxicity
    part, chosen = found.part(arm.combination), arm.combination == found.combination
    badges = {Part.RECOMMENDED: "Next", Part.SELECTED: "Selected", Part.REASONABLE: "Reasonable"}
    badges[Part.MEANWHILE] = "Meanwhile"
    badge = arm.exclusions[0].label if arm.exclusions else badges.get(part, "")
    outline: Colour | None = "good" if part == Part.REASONABLE else None
    if chosen:
        badge, outline = ("What if", "warning") if supposed else (badge, "accent")
    reasons = [each.reason for each in arm.exclusions[:1]]
    look = Look(outline=outline, badge=badge, hatched=part == Part.CLOSED, tip="".join(reasons))
    data = wording.arm_data(found, arm)
    if not arm.estimated:
        return replace(look, lines=(numbers.MISSING, data))
    limit = numbers.exact(found.overdose_limit)
    risk = f"P({project.trial.scale} > {limit}) is {numbers.decimal(arm.p_overdose)}."
    own_scale = project.trial.excess and arm.combination == CONTROL
    return replace(
        look,
        lines=(
            numbers.decimal(figure.estimate),
            data,
            numbers.interval(figure.lower, figure.upper),
        ),
        value=None if own_scale else figure.estimate,
        tip="\n".join([risk] * (not own_scale) + reasons),
    )
