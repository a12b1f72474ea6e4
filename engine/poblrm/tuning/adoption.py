"""The one way in which a search's result gets into a design.

The winner of a search was picked for doing well on the search's own patients, so it may be no
better than the design that the user has. It replaces that design only if its validation, on fresh
patients, holds up, or if the user insists. The commands, the API and the window all call `adopt`.

A *run* is a stored search of either kind. A calibration finds prior values, and holds up if their
geometric mean probability of correct selection (PCS) is no lower than that of the design's own. An
optimisation finds a whole design, and holds up if it is clearly better in something and its safety
is no worse. `holds_up` and `judge` have the exact tests.

A run is *current* while the inputs that it was made from are unchanged. A calibration may have a
*cap* on the share of patients treated at an overdose. A lower PCS is excused if the design's own
prior breaks that cap, and the calibrated one treats fewer patients at an overdose.
"""

from collections.abc import Mapping
from typing import NamedTuple

from poblrm.methods import Design
from poblrm.project import CalibrationRun, Optimisation, Project
from poblrm.tuning.calibration.findings import holds_up, result_of_own_prior
from poblrm.tuning.optimisation.verdict import verdict_of
from poblrm.tuning.parameters import with_values
from poblrm.tuning.stored_runs import TuningRun


class Adoption(NamedTuple):
    """What came of offering a search's result to its design."""

    project: Project
    """With the result in the design if it was adopted, and otherwise as it was."""
    adopted: bool
    objection: str | None
    """Why the result should not be used, even if it was adopted by force. None if it holds up."""


def adopt(project: Project, run: TuningRun, *, force: bool = False) -> Adoption:
    """Put a run's result into its design, unless its validation speaks against that.

    Parameters
    ----------
    project : Project
        It holds the design that the run names.
    run : CalibrationRun or Optimisation
        A finished run that is current in the project. It is not stored here: see `with_run`.
    force : bool
        Adopt the result in spite of any objection.

    Returns
    -------
    Adoption
        The project to go on with, whether it has the result, and any objection.
    """
    design = project.design(run.design_name)
    against = objection(project, design, run)
    if against and not force:
        return Adoption(project, adopted=False, objection=against)
    return Adoption(_with_result(project, run), adopted=True, objection=against)


def objection(project: Project, design: Design, run: TuningRun) -> str | None:
    """Return the reason why a finished run's result should not replace the design, or None."""
    if isinstance(run, Optimisation):
        assert run.validation is not None
        return verdict_of(run.validation).objection
    return _objection_to_prior(project, design, run)


def with_prior(project: Project, name: str, values: Mapping[str, float]) -> Project:
    """Return the project with these prior values in the named design.

    No validation is consulted. `InputError` is raised if the values make no valid design.
    """
    return _with_design(project, with_values(project, project.design(name), values))


def _objection_to_prior(project: Project, design: Design, run: CalibrationRun) -> str | None:
    """Object to a calibrated prior unless it held up beside the design's own, as that is now."""
    assert run.validation is not None
    own = result_of_own_prior(project, design, run)
    if own is None:
        return "The design’s prior has changed since the validation, and may be the better one."
    # A validation always lists the calibrated prior first.
    calibrated = run.validation.designs[0]
    if holds_up(calibrated, own, run.search.overdose_cap):
        return None
    return (
        "The calibrated prior validates worse than the design’s own: its geometric mean PCS is "
        f"{calibrated.pcs_geometric.value:.1%}, against {own.pcs_geometric.value:.1%}."
    )


def _with_result(project: Project, run: TuningRun) -> Project:
    """Return the project with the result in it: new prior values, or a whole new design."""
    if isinstance(run, Optimisation):
        assert run.validation is not None
        return _with_design(project, run.validation.best.edit(name=run.design_name))
    assert run.best is not None
    return with_prior(project, run.design_name, run.best)


def _with_design(project: Project, new: Design) -> Project:
    """Return the project with `new` in the place of the design that has its name."""
    designs = [new if design.name == new.name else design for design in project.designs]
    return project.edit(designs=designs)
