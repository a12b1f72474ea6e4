"""A recommendation on the dose grid, for the Conduct page and for reports.

A `GridPicture` says what the dose grid is to show, with a `Look` for each arm. The trial's *scale*
is what its target applies to: toxicity, or the excess of toxicity over the control's.

An *arm* is a combination or the control. Its `Part` is what the recommendation makes of it, such as
recommended or *closed* (excluded by a rule). An *ordering* lists the combinations from least to
most toxic. The *band* is a range round the target, and `by_band` means that the design chooses by
each arm's chance of lying in it.

An arm's `exclusions` are the rules' reasons against it, the most severe first. Some rules only
*steer* the next cohort elsewhere, which makes an arm "not next". The reasons of all other rules are
its `objections`, and close it.
"""

from dataclasses import replace

from poblrm.conduct import Arm, Part, Recommendation, ordering_rows
from poblrm.grid import CONTROL
from poblrm.methods import band_words, limit_words
from poblrm.project import Project
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look

_VERMILION = 4
"""The data series whose colour stands for toxicity."""
_BADGES = {
    Part.RECOMMENDED: "Next",
    Part.MEANWHILE: "Meanwhile",
    Part.SELECTED: "Selected",
    Part.EQUALLY_GOOD: "As good",
    Part.REASONABLE: "Reasonable",
}
"""The word on an arm's cell, by its part.

An arm that a rule objects to shows that rule's label instead.
"""


def blank_picture(project: Project) -> GridPicture:
    """Return the grid with no figures, for when there is no recommendation to show."""
    return GridPicture(project.grid, control=bool(project.trial.control))


def decision_picture(
    project: Project, recommendation: Recommendation, *, supposed: bool = False
) -> GridPicture:
    """Return the grid with each arm's figures, the chosen arm outlined and closed ones hatched.

    If the trial is `supposed`, the chosen arm is marked "What if", so that it cannot pass for real.
    """
    looks = {}
    for arm in recommendation.arms:
        look = _marking(recommendation, arm, supposed=supposed)
        looks[arm.combination] = _with_figures(look, project, recommendation, arm)
    scale = HeatScale(f"Estimated {project.trial.scale}", colour=_VERMILION)
    return GridPicture(project.grid, looks, bool(project.trial.control), scale)


def decision_key(project: Project, recommendation: Recommendation) -> str:
    """Return the caption that says how to read `decision_picture`."""
    last_line = "95% interval"
    if recommendation.by_band:
        last_line = f"chance of being on target ({band_words(recommendation.band)})"
    sentences = [f"Estimated {project.trial.scale}, DLTs over patients, and {last_line}."]
    if project.trial.excess:
        sentences.append("The control shows its own toxicity.")
    if recommendation.pending:
        sentences.append("Pending patients are not in the figures.")
    if recommendation.basis:
        sentences.append(recommendation.basis)
    if any(recommendation.part(arm.combination) == Part.CLOSED for arm in recommendation.arms):
        sentences.append("Hatched: closed.")
    return " ".join(sentences)


def ordering_picture(project: Project, recommendation: Recommendation, index: int) -> GridPicture:
    """Return one ordering, counted from 0, as a path over the grid, with its choice outlined."""
    row = ordering_rows(recommendation)[index]
    looks = {}
    if row.answer is not None:
        looks[row.answer] = Look(outline="accent", tip="Its choice")
    return GridPicture(project.grid, looks, bool(project.trial.control), path=row.ordering.order)


def _marking(recommendation: Recommendation, arm: Arm, *, supposed: bool) -> Look:
    """Return the outline, badge and hatching that show an arm's part in the recommendation."""
    part = recommendation.part(arm.combination)
    badge = _BADGES.get(part, "")
    tip = ""
    if arm.objections:
        most_severe = arm.objections[0]
        badge = most_severe.label
        tip = most_severe.reason
    elif part == Part.NOT_NEXT:
        tip = f"{part}. {arm.exclusions[0].reason}"

    is_chosen = arm.combination == recommendation.combination
    outline: Colour | None = None
    if is_chosen and supposed:
        outline = "warning"
        badge = "What if"
    elif is_chosen:
        outline = "accent"
    elif part in (Part.EQUALLY_GOOD, Part.REASONABLE):
        outline = "good"
    return Look(outline=outline, badge=badge, hatched=part == Part.CLOSED, tip=tip)


def _with_figures(look: Look, project: Project, recommendation: Recommendation, arm: Arm) -> Look:
    """Return the look with the arm's estimate, data and interval, and its shade and tooltip."""
    data = wording.arm_data(recommendation, arm)
    if not arm.estimated:
        return replace(look, lines=(numbers.MISSING, data))
    figure = arm.on_scale(excess=project.trial.excess) or arm.toxicity
    estimate = numbers.decimal(figure.estimate)
    interval = numbers.interval(figure.lower, figure.upper)
    if project.trial.excess and arm.combination == CONTROL:
        # The control shows its own toxicity, which has no place on a heat scale of the excess.
        return replace(look, lines=(estimate, data, interval))
    limit = limit_words(recommendation.overdose_limit)
    tips = [f"P({project.trial.scale} > {limit}) is {numbers.decimal(arm.p_overdose)}.", look.tip]
    last_line = interval
    if recommendation.by_band:
        last_line = f"{numbers.percent(arm.bands.within, 0)} on target"
        tips.insert(0, f"95% interval {interval}")
    tip = "\n".join(filter(None, tips))
    return replace(look, lines=(estimate, data, last_line), value=figure.estimate, tip=tip)
