"""The same designs, simulated with several numbers of cohorts."""

from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial

from poblrm import limits
from poblrm.errors import InputError, Problem
from poblrm.methods import Design
from poblrm.progress import Progress, mapped
from poblrm.project import (
    MOST_SIZES,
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

_MULTIPLES = (1 / 2, 3 / 4, 1, 4 / 3, 5 / 3, 2)
_STEPS = 1000


def usual_sizes(trial: Trial) -> list[int]:
    """Numbers of cohorts, from half the planned one to twice it."""
    return sorted({min(max(round(trial.cohorts * x), 1), _most(trial)) for x in _MULTIPLES})


def checked_sizes(trial: Trial, cohorts: Iterable[int]) -> list[int]:
    """In order, and each once."""
    sizes = sorted(set(cohorts))
    if not 1 <= len(sizes) <= MOST_SIZES:
        cause = f"needs from 1 to {MOST_SIZES} numbers of cohorts"
    elif sizes[0] < 1 or sizes[-1] > _most(trial):
        cause = (
            f"each must be from 1 to {_most(trial):,}: the limit is {limits.PATIENTS:,} patients"
        )
    else:
        return sizes
    raise InputError([Problem(("cohorts",), cause)])


def simulate_sizes(
    project: Project,
    designs: Sequence[Design],
    cohorts: Iterable[int],
    trials: int = limits.DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[object, None, list[Results]]:
    """For each size, from the smallest: what `simulate` would give for a trial of that size."""
    sizes, found = checked_sizes(project.trial, cohorts), []
    for index, size in enumerate(sizes):
        work = simulate(_resized(project, size), designs, trials, seed, workers, executor)
        found.append((yield from mapped(work, partial(_overall, sizes, index))))
    return found


def curves_of(project: Project, designs: Sequence[Design], runs: Sequence[Results]) -> SizeCurves:
    figures = SizePoint.model_fields
    curves = [
        SizeCurve(
            design=design.name,
            fingerprint=inputs_fingerprint(_resized(project, 1), design),
            points=tuple(
                SizePoint.parse({key: getattr(run.designs[at], key) for key in figures})
                for run in runs
            ),
        )
        for at, design in enumerate(designs)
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
    """Those of the stored curves that still hold."""
    curves = project.sizes.curves if project.sizes else ()
    names, sizeless = {curve.design for curve in curves}, _resized(project, 1)
    named = (design for design in designs_on_offer(project) if design.name in names)
    marks = {inputs_fingerprint(sizeless, design) for design in named}
    return [curve for curve in curves if curve.fingerprint in marks]


def _most(trial: Trial) -> int:
    return limits.PATIENTS // (trial.cohort_size + trial.control_size)


def _resized(project: Project, cohorts: int) -> Project:
    return project.model_copy(update={"trial": project.trial.edit(cohorts=cohorts)})


def _overall(sizes: list[int], index: int, event: object) -> Progress:
    assert isinstance(event, Progress)
    done = _STEPS * sum(sizes[:index]) + _STEPS * sizes[index] * event.done // event.total
    return Progress(done, _STEPS * sum(sizes))
