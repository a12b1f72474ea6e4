"""Chooses which of a project's stored simulation results the design report may print.

A report prints only results that are current: those whose inputs have not changed since the run.
Its own design goes first, and the comparator (BOIN with its usual settings) second.
"""

from collections.abc import Generator, Sequence

from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import DesignResult, Project, Results, with_comparator
from poblrm.simulation import is_current, simulate
from poblrm_gui.figures.results.notes import what_changed

_MOST_OTHER_DESIGNS = 6
"""At most so many other stored results are kept, so that the plots stay legible."""


def current_results(project: Project, design: Design) -> Results | None:
    """Return the design's stored results and then others', all current. None if its own are not."""
    if project.results is None:
        return None
    current = [result for result in project.results.designs if is_current(project, result)]
    own = [result for result in current if result.design == design.name]
    if not own:
        return None
    others = [result for result in current if result.design != design.name]
    return _with_designs(project.results, own + others[:_MOST_OTHER_DESIGNS])


def with_standard(
    project: Project, design: Design, results: Results
) -> Generator[Progress, None, Results]:
    """Return the results with the comparator in second place, if the design has one.

    If they lack it, it is simulated now, on the same patients.
    """
    compared = with_comparator(project, design)
    if len(compared) == 1:
        return _with_designs(results, results.designs)
    comparator = compared[1]
    own, *others = results.designs
    second = [result for result in others if result.design == comparator.name]
    rest = [result for result in others if result.design != comparator.name]
    if not second:
        simulated = yield from simulate(project, [comparator], results.trials, results.seed)
        second = list(simulated.designs)
    return _with_designs(results, [own, *second, *rest])


def why_none(project: Project, design: Design) -> str:
    """Say why a design has no current results."""
    if not project.scenarios:
        return "The project has no scenarios, so the design has not been simulated."
    stored = project.results
    if stored and any(result.design == design.name for result in stored.designs):
        return (
            "The stored simulation of this design is out of date, and its figures are not given. "
            f"After it was run, {what_changed(project, stored)} changed."
        )
    return "This design has not been simulated."


def _with_designs(results: Results, designs: Sequence[DesignResult]) -> Results:
    """Return the results with these designs, for printing only.

    `paired_se` has the standard errors of the differences between designs. It is dropped, since it
    is laid out by the designs' old order. `Results` would refuse that, so the copy is made with
    `model_copy`, which checks nothing.
    """
    return results.model_copy(update={"designs": tuple(designs), "paired_se": ()})
