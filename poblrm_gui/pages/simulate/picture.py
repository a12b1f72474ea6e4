"""Pictures for the Simulate page's dose grid: the selections in one scenario, or a single trial.

A `GridPicture` says what the grid shows. It has a `Look` for each arm: the lines of text in its
cell, the value that sets its shade, and any outline and badge.

An *arm* is a combination or the control, and a *scenario* is a supposed true toxicity for each.
"""

from dataclasses import replace

from poblrm.project import Results, ScenarioResult
from poblrm.simulation import SimulatedCohort
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look
from poblrm_gui.widgets.numbers import percent

_SMALLEST_SCALE = 0.01
"""The least top of the scale of shades, which would be empty where every trial stops."""


def selection_picture(results: Results, design: int, scenario: int) -> GridPicture:
    """Return the grid shaded by how often a design selects each arm. Both are given by index."""
    result = results.designs[design].scenarios[scenario]
    looks = {}
    for index, arm in enumerate(results.arms):
        lines = [percent(result.selection[index]), f"true {result.truth[index]:.3g}"]
        # `treatment` has the mean patients by arm. The benchmark, an ideal design, treats nobody
        # and has none.
        if result.treatment:
            lines.append(f"n = {result.treatment.patients[index]:.1f}")
        correct = arm in result.correct
        looks[arm] = Look(
            lines,
            result.selection[index],
            outline="good" if correct else None,
            badge="Correct" if correct else "",
        )
    # One scale for all the designs, so that going from one to the next compares like with like.
    most = max(max(other.scenarios[scenario].selection) for other in results.designs)
    scale = HeatScale("Selected", 0, max(most, _SMALLEST_SCALE), style=".0%")
    return GridPicture(results.grid, looks, results.trial.control is not None, scale)


def trial_picture(
    results: Results, scenario: ScenarioResult, cohorts: list[SimulatedCohort]
) -> GridPicture:
    """Return the grid shaded by true toxicity, with one trial's path and its selection."""
    looks = {
        arm: Look([f"true {truth:.3g}"], truth)
        for arm, truth in zip(results.arms, scenario.truth, strict=True)
    }
    # The last cohort's `decision` is the arm that the trial selects, or None if it selects none.
    selected = cohorts[-1].decision
    if selected is not None:
        looks[selected] = replace(looks[selected], outline="accent", badge="Selected")
    path = [cohort.combination for cohort in cohorts]
    return GridPicture(
        results.grid,
        looks,
        results.trial.control is not None,
        HeatScale("True toxicity", colour="danger"),
        path,
        "First given to cohort {}",
    )
