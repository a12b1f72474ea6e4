"""Finding, storing and outdating the tuning runs that a project holds.

For each design, a project keeps its latest calibration (a `CalibrationRun`) and its latest
`Optimisation`, finished or not. A run is *current* while the inputs that it was made from are
unchanged, which its fingerprint shows. Otherwise it is *out of date*, and its figures are not
shown.

A *fingerprint* is a short code that changes whenever those inputs do.

A calibration searches grids of values for a design's prior. An optimisation is a continuous search
of its prior and orderings, which begins from the user's design, its *start*. To *adopt* a result is
to put it into the design.
"""

from collections.abc import Sequence
from typing import TypeVar, cast

from poblrm import __version__
from poblrm.methods import Design
from poblrm.project import CalibrationRun, Optimisation, Project, TuningSettings
from poblrm.tuning.parameters import structure, values_of
from poblrm.values import fingerprint

TuningRun = CalibrationRun | Optimisation
"""A run of either kind."""

Kind = TypeVar("Kind", bound=TuningRun)

_FIELDS: dict[type, str] = {CalibrationRun: "runs", Optimisation: "optimisations"}
"""The field of the project's tuning settings that holds each kind of run."""


def settings_of(project: Project) -> TuningSettings:
    """Return the project's tuning settings and stored runs, or the defaults if it has none."""
    return project.calibration or TuningSettings()


def stored_run(project: Project, design: Design, kind: type[Kind]) -> Kind | None:
    """Return the design's latest run of a kind, `CalibrationRun` or `Optimisation`, current or not.

    A current run is found again after its design has been renamed, and then has the new name.

    Returns None if the design has no such run.
    """
    runs: Sequence[Kind] = getattr(settings_of(project), _FIELDS[kind])
    return _run_belonging_to(project, design, runs)


def with_run(project: Project, run: TuningRun) -> Project:
    """Return the project with the run stored, in place of its design's last one of that kind.

    The runs of that kind whose designs have been deleted are dropped.
    """
    kind = type(run)
    kept = []
    for design in project.designs:
        latest = _run_belonging_to(project, design, [run]) or stored_run(project, design, kind)
        if latest is not None:
            kept.append(latest)
    return project.edit(calibration=settings_of(project).edit(**{_FIELDS[kind]: kept}))


def run_fingerprint(project: Project, design: Design) -> str:
    """Return the fingerprint of a calibration of the design.

    It leaves out the design's name and the values that calibration sets, so that neither renaming
    the design nor adopting the result puts the run out of date.
    """
    return fingerprint(*_project_inputs(project), structure(design))


def optimisation_fingerprint(project: Project) -> str:
    """Return the fingerprint of an optimisation. It needs no design, since the run holds that."""
    return fingerprint(*_project_inputs(project))


def is_current(project: Project, design: Design, run: TuningRun) -> bool:
    """Return whether the run still describes the design in this project, under any name.

    It does not matter which release made the run.
    """
    if isinstance(run, Optimisation):
        is_start_or_result = _same_but_for_name(design, run.start) or uses_result(design, run)
        return is_start_or_result and run.fingerprint == optimisation_fingerprint(project)
    # Besides matching the fingerprint, the run must name only scenarios that the project has, and
    # must have a grid for just the parameters that the design can tune.
    scenario_names = {scenario.name for scenario in project.scenarios}
    return (
        run.fingerprint == run_fingerprint(project, design)
        and set(run.scenarios) <= scenario_names
        and run.search.grids.keys() == values_of(design).keys()
    )


def can_resume(project: Project, design: Design, run: TuningRun) -> bool:
    """Return whether more work may be added to the run.

    It must be current, and made by this release: two releases' figures are never mixed.
    """
    return run.version == __version__ and is_current(project, design, run)


def uses_result(design: Design, run: TuningRun) -> bool:
    """Return whether the design already is what the run found. False for an unfinished run."""
    if isinstance(run, Optimisation):
        return run.validation is not None and _same_but_for_name(design, run.validation.best)
    return run.best == values_of(design)


def _run_belonging_to(project: Project, design: Design, runs: Sequence[Kind]) -> Kind | None:
    """Return the run with the design's name, or else one that it left behind when renamed."""
    for run in runs:
        if run.design_name == design.name:
            return run
    names_in_use = {each.name for each in project.designs}
    for run in runs:
        if run.design_name not in names_in_use and is_current(project, design, run):
            return cast(Kind, run.with_design_name(design.name))
    return None


def _project_inputs(project: Project) -> tuple[object, ...]:
    """Return the parts of a project, beside the design, that every run depends on."""
    return project.grid, project.trial, project.scenarios, project.orderings


def _same_but_for_name(design: Design, other: Design) -> bool:
    return design == other.model_copy(update={"name": design.name})
