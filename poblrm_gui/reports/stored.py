"""Which of a project's stored results a report may print."""

from collections.abc import Generator

from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project, Results, with_comparator
from poblrm.simulation import is_current, simulate

_MOST_RIVALS = 6


def current_results(project: Project, design: Design) -> Results | None:
    """The design's first, then others that are current. None unless the design's own are.

    The paired errors are dropped, since they go by the designs' old places.
    """
    if project.results is None:
        return None
    current = [each for each in project.results.designs if is_current(project, each)]
    own = [each for each in current if each.design == design.name]
    rivals = [each for each in current if each.design != design.name][:_MOST_RIVALS]
    parts = {"designs": (*own, *rivals), "paired_se": ()}
    return project.results.model_copy(update=parts) if own else None


def with_standard(
    project: Project, design: Design, results: Results
) -> Generator[Progress, None, Results]:
    """With the comparator in second place. If they lack it, it meets the same patients now."""
    own, *rivals = results.designs
    for standard in with_comparator(project, design)[1:]:
        found = [each for each in rivals if each.design == standard.name]
        if not found:
            found += (
                yield from simulate(project, [standard], results.trials, results.seed)
            ).designs
        rivals = [*found, *(each for each in rivals if each.design != standard.name)]
    return results.model_copy(update={"designs": (own, *rivals), "paired_se": ()})


def why_none(project: Project, design: Design) -> str:
    """For a design without current results."""
    if not project.scenarios:
        return "The project has no scenarios, so the design has not been simulated."
    if project.results and any(each.design == design.name for each in project.results.designs):
        return "The stored simulation of this design is out of date, and its figures are not given."
    return "This design has not been simulated."
