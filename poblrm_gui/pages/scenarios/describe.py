"""Describes one scenario, in words and on the dose grid.

A *scenario* is a supposed true toxicity for every *arm*, which is a combination or the control. Its
*answer* is the set of a trial's outcomes that count as correct: selecting one of some arms, or
stopping for toxicity. `scenario.correct` is None unless the user has set the answer by hand. An
*inversion* is a lower arm that is more toxic than a higher one. The control is the lowest.
"""

from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.trial import Answer, Scenario
from poblrm.values import listed
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look

_MOST_LISTED = 8
"""A sentence names so many correct arms, and counts the rest."""


def answer(project: Project, scenario: Scenario) -> Answer:
    """Return a scenario's answer for the project's first design.

    The design matters because stopping is correct only for one that can stop.
    """
    return scenario.answer(project.trial, project.design().rules.can_stop_for_toxicity)


def answer_cell(project: Project, scenario: Scenario) -> str:
    """Return the answer for the table, such as "3; 5", or "stop *" where * means set by hand."""
    correct = answer(project, scenario)
    parts = ["control" if arm == CONTROL else str(arm) for arm in correct.arms]
    if correct.stop:
        parts.append("stop")
    text = "; ".join(parts)
    return text if scenario.correct is None else f"{text} *"


def answer_words(project: Project, scenario: Scenario) -> str:
    """Return the answer in sentences, for designs that can stop and for those that cannot."""
    trial = project.trial
    if_can_stop = scenario.answer(trial, can_stop=True)
    if_cannot_stop = scenario.answer(trial, can_stop=False)
    if scenario.correct is not None:
        return f"Correct, as set by hand: {_outcomes(project, if_can_stop)}."
    if if_can_stop == if_cannot_stop:
        target = f"{trial.target:g} over the control" if trial.excess else f"{trial.target:g}"
        return f"Correct, as closest to the target of {target}: {_outcomes(project, if_can_stop)}."
    return (
        f"Every combination is too toxic. Correct for a design that can stop: "
        f"{_outcomes(project, if_can_stop)}. For any other: {_outcomes(project, if_cannot_stop)}."
    )


def inversion_words(project: Project, scenario: Scenario) -> str:
    """Return a sentence on one of the scenario's inversions, or "" if it has none."""
    pair = scenario.inversion(project.grid)
    if pair is None:
        return ""
    low, high = ("the control" if arm == CONTROL else project.grid.mention(arm) for arm in pair)
    return f"Not monotone: {low} is more toxic than {high}."


def scenario_picture(project: Project, scenario: Scenario) -> GridPicture:
    """Return a heat map of the toxicities, with correct arms outlined and an inversion hatched."""
    correct = answer(project, scenario).arms
    inverted = scenario.inversion(project.grid) or ()
    looks = {}
    arms = zip(project.arms, scenario.truth, scenario.overdoses(project.trial), strict=True)
    for arm, toxicity, overdose in arms:
        looks[arm] = Look(
            [f"{toxicity:.3g}"],
            value=toxicity,
            outline="good" if arm in correct else None,
            badge="Correct" if arm in correct else "",
            hatched=arm in inverted,
            tip="Above the target" if overdose else "",
        )
    scale = HeatScale("True toxicity", colour="danger")
    return GridPicture(project.grid, looks, control=project.trial.control is not None, scale=scale)


def _outcomes(project: Project, correct: Answer) -> str:
    """Return an answer as a phrase, such as "combinations 3 and 5" or "stopping for toxicity"."""
    if not correct.arms:
        return "stopping for toxicity"
    if len(correct.arms) == 1:
        doses = project.grid.label(correct.arms[0])
        return f"{doses}, or stopping" if correct.stop else doses
    names = ["the control" if arm == CONTROL else str(arm) for arm in correct.arms]
    if CONTROL in correct.arms:
        return listed(names, _MOST_LISTED)
    return f"combinations {listed(names, _MOST_LISTED)}"
