"""Selection in one scenario, or one of its trials, on the dose grid."""

from dataclasses import replace

from poblrm.project import Results, ScenarioResult
from poblrm.simulation import SimulatedCohort
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look
from poblrm_gui.widgets.numbers import percent


def selection_picture(results: Results, design: int, scenario: int) -> GridPicture:
    result = results.designs[design].scenarios[scenario]
    looks = {}
    for at, arm in enumerate(results.arms):
        lines = [percent(result.selection[at]), f"true {result.truth[at]:.3g}"]
        if result.treatment:
            lines.append(f"n = {result.treatment.patients[at]:.1f}")
        correct = arm in result.correct
        looks[arm] = Look(
            lines,
            result.selection[at],
            outline="good" if correct else None,
            badge="Correct" if correct else "",
        )
    # One scale for all the designs, so that going from one to the next compares like with like.
    most = max(max(each.scenarios[scenario].selection) for each in results.designs)
    scale = HeatScale("Selected", 0, max(most, 0.01), style=".0%")
    return GridPicture(results.grid, looks, results.trial.control is not None, scale)


def trial_picture(
    results: Results, scenario: ScenarioResult, cohorts: list[SimulatedCohort]
) -> GridPicture:
    looks = {
        arm: Look([f"true {truth:.3g}"], truth)
        for arm, truth in zip(results.arms, scenario.truth, strict=True)
    }
    if (selected := cohorts[-1].decision) is not None:
        looks[selected] = replace(looks[selected], outline="accent", badge="Selected")
    return GridPicture(
        results.grid,
        looks,
        results.trial.control is not None,
        HeatScale("True toxicity", colour="danger"),
        [each.combination for each in cohorts],
        "First given to cohort {}",
    )
