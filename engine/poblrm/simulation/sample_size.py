"""Simulates the same designs with several numbers of cohorts, to help choose a sample size.

A size is a number of cohorts. A project stores only the curves: each design's means over the
scenarios, at each size.

Five means are stored: the arithmetic and the geometric mean probability of correct selection, the
share of trials that select an overdose, the share of patients treated at one, and the number of
such patients. All but the last have a standard error. A curve's *fingerprint* is a short hash of
the inputs that it was simulated from.
"""

from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial

from poblrm import limits
from poblrm.errors import InputError, Problem
from poblrm.measures import every_mean
from poblrm.methods import Design
from poblrm.progress import Progress, map_events
from poblrm.project import (
    MOST_SIZES,
    DesignResult,
    Project,
    Results,
    SizeCurve,
    SizeCurves,
    SizePoint,
    designs_on_offer,
)
from poblrm.simulation.inputs import inputs_fingerprint
from poblrm.simulation.run import simulate
from poblrm.trial import Trial

_USUAL_MULTIPLES = (1 / 2, 3 / 4, 1, 4 / 3, 5 / 3, 2)
"""The sizes that are offered by default, as multiples of the planned one."""
_PROGRESS_PER_COHORT = 1000
"""Progress is in whole numbers, so each cohort of a size counts as so many units."""


def usual_sizes(trial: Trial) -> list[int]:
    """Return the default numbers of cohorts, from half the planned one to twice it."""
    sizes = (round(trial.cohorts * multiple) for multiple in _USUAL_MULTIPLES)
    return sorted({min(max(size, 1), _most_cohorts(trial)) for size in sizes})


def checked_sizes(trial: Trial, cohorts: Iterable[int]) -> list[int]:
    """Return the numbers of cohorts in order and each once, or raise `InputError`."""
    sizes = sorted(set(cohorts))
    most = _most_cohorts(trial)
    if not 1 <= len(sizes) <= MOST_SIZES:
        cause = f"needs from 1 to {MOST_SIZES} numbers of cohorts"
        raise InputError([Problem(("cohorts",), cause)])
    if sizes[0] < 1 or sizes[-1] > most:
        cause = f"each must be from 1 to {most:,}: the limit is {limits.PATIENTS:,} patients"
        raise InputError([Problem(("cohorts",), cause)])
    return sizes


def simulate_sizes(
    project: Project,
    designs: Sequence[Design],
    cohorts: Iterable[int],
    trials: int = limits.DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[object, None, list[Results]]:
    """Return what `simulate` gives for a trial of each number of `cohorts`, from the smallest.

    The other arguments are those of `simulate`. Progress is that of all the runs together.
    """
    sizes = checked_sizes(project.trial, cohorts)
    runs = []
    for index, size in enumerate(sizes):
        work = simulate(_resized(project, size), designs, trials, seed, workers, executor)
        results = yield from map_events(work, partial(_overall_progress, sizes, index))
        runs.append(results)
    return runs


def curves_of(project: Project, designs: Sequence[Design], runs: Sequence[Results]) -> SizeCurves:
    """Return the curves to store, from the runs that `simulate_sizes` gave for these designs."""
    curves = [
        SizeCurve(
            design=design.name,
            fingerprint=_curve_fingerprint(project, design),
            points=tuple(_size_point(run.designs[index], run.trials) for run in runs),
        )
        for index, design in enumerate(designs)
    ]
    return SizeCurves(
        trials=runs[0].trials,
        seed=runs[0].seed,
        version=runs[0].version,
        cohort_size=project.trial.cohort_size,
        cohorts=tuple(run.trial.cohorts for run in runs),
        curves=tuple(curves),
    )


def current_curves(project: Project) -> list[SizeCurve]:
    """Return the project's stored curves whose inputs have not changed since."""
    curves = project.sizes.curves if project.sizes else ()
    names = {curve.design for curve in curves}
    # The designs "on offer" are the project's own and the standard comparator, BOIN, which can be
    # simulated without being added to the project.
    designs = (design for design in designs_on_offer(project) if design.name in names)
    fingerprints = {_curve_fingerprint(project, design) for design in designs}
    return [curve for curve in curves if curve.fingerprint in fingerprints]


def _size_point(design: DesignResult, trials: int) -> SizePoint:
    """Return those of a design's means over the scenarios that a curve has a field for.

    Those are the five that are listed at the top of this file.
    """
    stored: dict[str, object] = {}
    for mean in every_mean():
        estimate = mean.of(design, trials)
        if estimate and mean.key in SizePoint.model_fields:
            stored[mean.key] = estimate if mean.measure.has_error else estimate.value
    return SizePoint.parse(stored)


def _curve_fingerprint(project: Project, design: Design) -> str:
    """Return the fingerprint of a design's inputs, whatever the planned number of cohorts."""
    return inputs_fingerprint(_resized(project, cohorts=1), design)


def _most_cohorts(trial: Trial) -> int:
    """Return the most cohorts that keep a trial within the program's limit on patients."""
    return limits.PATIENTS // (trial.cohort_size + trial.control_size)


def _resized(project: Project, cohorts: int) -> Project:
    """Return the project with another planned number of cohorts.

    `Trial.edit` checks the new size against the limit on patients. `model_copy` then skips the
    checks of the whole project. That is safe because those check how the designs, scenarios and
    cohorts fit the grid and the arms, and none reads the planned number of cohorts.
    """
    return project.model_copy(update={"trial": project.trial.edit(cohorts=cohorts)})


def _overall_progress(sizes: list[int], index: int, event: object) -> Progress:
    """Turn the progress of the run of `sizes[index]` into that of all, weighing each by size."""
    assert isinstance(event, Progress)
    earlier_runs = _PROGRESS_PER_COHORT * sum(sizes[:index])
    this_run = _PROGRESS_PER_COHORT * sizes[index] * event.done // event.total
    return Progress(earlier_runs + this_run, _PROGRESS_PER_COHORT * sum(sizes))
