"""Beginning a calibration from what the project's stored run has evaluated already.

A stored `CalibrationRun` keeps each score as a row of numbers. Those scores *carry over* to a new
search that would have computed the very same ones, even if its grids, its start or its significance
level are different. A score belongs to a *point*, which is one value for each parameter of the
prior.

A *race* is the search that drops poor points early. A *cap* limits the share of patients treated at
an overdose. The *validation* simulates the winner again on fresh patients, beside the prior that
the design had then.
"""

from typing import NamedTuple

from poblrm import __version__
from poblrm.project import CalibrationRun, Estimate, Project, ScenarioChoice, Search
from poblrm.tuning.calibration.findings import result_of_own_prior
from poblrm.tuning.calibration.score import Point, Score
from poblrm.tuning.stored_runs import can_resume, run_fingerprint, stored_run


def begin_run(project: Project, search: Search) -> CalibrationRun:
    """Return the run to carry on with: a new one, with as much of the stored one as still holds.

    If the stored run is of this very search, it is returned whole. The exception is a run whose
    validation did not include the prior that the design has now: that one is validated again.
    """
    design = project.design(search.design)
    new = CalibrationRun(
        search=search, version=__version__, fingerprint=run_fingerprint(project, design)
    )
    stored = stored_run(project, design, CalibrationRun)
    if stored is None or not carries_over(project, stored, search):
        return new
    if stored.search == search:
        is_unfinished = stored.validation is None
        if is_unfinished or result_of_own_prior(project, design, stored) is not None:
            return stored
    kept = {"scenarios": stored.scenarios, "evaluations": stored.evaluations}
    return new.model_copy(update=kept)


def carries_over(project: Project, run: CalibrationRun, search: Search) -> bool:
    """Return whether the run's scores hold for the search.

    The run must be from this release, on an unchanged grid, trial, scenarios, orderings and design
    (apart from its name and the values that calibration sets). It must also agree with the search
    in the `_ScoreInputs`.
    """
    design = project.design(search.design)
    return can_resume(project, design, run) and _score_inputs(run.search) == _score_inputs(search)


def stored_scores(run: CalibrationRun) -> dict[tuple[Point, int], Score]:
    """Return the scores in the run's rows, by point and number of trials.

    A row holds the point's values, its trials, the share of patients treated at an overdose and its
    standard error, the correct trials of each scenario, and last any sums by block of trials.
    """
    parameters = len(run.search.grids)
    scenarios = len(run.scenarios)
    scores = {}
    for row in run.evaluations:
        point = row[:parameters]
        trials, overdose_share, overdose_se, *counts = row[parameters:]
        scores[point, int(trials)] = Score(
            trials=int(trials),
            correct=tuple(map(int, counts[:scenarios])),
            overdose=Estimate(overdose_share, overdose_se),
            blocks=tuple(map(int, counts[scenarios:])),
        )
    return scores


def row_of(point: Point, score: Score) -> tuple[float, ...]:
    """Return a point and its score as a row of `CalibrationRun.evaluations`."""
    return (*point, score.trials, *score.overdose, *score.correct, *score.blocks)


class _ScoreInputs(NamedTuple):
    """The settings of a search that a point's score depends on."""

    scenarios: ScenarioChoice
    trials: int
    seed: int
    has_blocks: bool
    """Whether scores hold sums by block of trials, which a race needs for its paired errors."""
    has_overdose: bool
    """Whether scores hold the share treated at an overdose, which is measured only under a cap."""


def _score_inputs(search: Search) -> _ScoreInputs:
    return _ScoreInputs(
        scenarios=search.scenarios,
        trials=search.trials,
        seed=search.seed,
        has_blocks=search.method == "race",
        has_overdose=search.overdose_cap is not None,
    )
