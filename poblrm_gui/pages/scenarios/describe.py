"""One scenario, in words and on the dose grid."""

from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.trial import Answer, Scenario
from poblrm.values import listed
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look


def answer(project: Project, scenario: Scenario) -> Answer:
    """For the project's first design, since stopping is correct only for one that can stop."""
    return scenario.answer(project.trial, project.design().rules.can_stop_for_toxicity)


def answer_cell(project: Project, scenario: Scenario) -> str:
    found = answer(project, scenario)
    parts = [*(str(arm or "control") for arm in found.arms), *["stop"] * found.stop]
    return "; ".join(parts) + " *" * (scenario.correct is not None)


def answer_words(project: Project, scenario: Scenario) -> str:
    stopping, selecting = (scenario.answer(project.trial, can_stop) for can_stop in (True, False))
    if scenario.correct is not None:
        return f"Correct, as set by hand: {_outcomes(project, stopping)}."
    if stopping == selecting:
        trial = project.trial
        target = f"{trial.target:g}" + " over the control" * trial.excess
        return f"Correct, as closest to the target of {target}: {_outcomes(project, stopping)}."
    return (
        f"Every combination is too toxic. Correct for a design that can stop: "
        f"{_outcomes(project, stopping)}. For any other: {_outcomes(project, selecting)}."
    )


def inversion_words(project: Project, scenario: Scenario) -> str:
    """Nothing for a monotone scenario."""
    pair = scenario.inversion(project.grid)
    if pair is None:
        return ""
    low, high = (project.grid.mention(arm) if arm else "the control" for arm in pair)
    return f"Not monotone: {low} is more toxic than {high}."


def scenario_picture(project: Project, scenario: Scenario) -> GridPicture:
    correct, inverted = answer(project, scenario).arms, scenario.inversion(project.grid) or ()
    looks = {}
    arms = zip(project.arms, scenario.truth, scenario.overdoses(project.trial), strict=True)
    for arm, toxicity, overdose in arms:
        looks[arm] = Look(
            [f"{toxicity:.3g}"],
            toxicity,
            outline="good" if arm in correct else None,
            badge="Correct" if arm in correct else "",
            hatched=arm in inverted,
            tip="Above the target" if overdose else "",
        )
    scale = HeatScale("True toxicity", colour="danger")
    return GridPicture(project.grid, looks, project.trial.control is not None, scale)


def _outcomes(project: Project, found: Answer) -> str:
    if len(found.arms) == 1:
        return project.grid.label(found.arms[0]) + ", or stopping" * found.stop
    if not found.arms:
        return "stopping for toxicity"
    return "combinations " * (CONTROL not in found.arms) + listed(
        (str(arm or "the control") for arm in found.arms), 8
    )
