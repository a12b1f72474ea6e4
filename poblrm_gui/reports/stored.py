"""Which of a project's stored results a report may print."""

from poblrm.methods import Design
from poblrm.project import Project, Results
from poblrm.simulation import is_current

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


def why_none(project: Project, design: Design) -> str:
    """For a design without current results."""
    if not project.scenarios:
        return "The project has no scenarios, so the design has not been simulated."
    if project.results and any(each.design == design.name for each in project.results.designs):
        return "The stored simulation of this design is out of date, and its figures are not given."
    return "This design has not been simulated."
