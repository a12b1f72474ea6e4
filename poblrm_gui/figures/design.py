"""Pictures of a design, for the Design page and the reports: its grid, orderings and prior.

An *arm* is a combination or the control. An *ordering* lists the combinations from least to most
toxic. A *pseudo prior* expresses the prior as two imaginary cohorts, and only some designs have
one.
"""

from typing import TYPE_CHECKING

from poblrm.grid import CONTROL, Ordering
from poblrm.methods import PriorView
from poblrm.project import Project
from poblrm_gui.widgets.grid.picture import GridPicture, Look

if TYPE_CHECKING:
    # Importing it would load pyqtgraph, which is slow.
    from poblrm_gui.widgets.plot.canvas import Canvas

# The numbers of the data series, which pick their colours.
_PRIOR = 0
_PSEUDO_PRIOR = 1


def grid_picture(project: Project) -> GridPicture:
    """Return the dose grid, with the starting combination and any control marked."""
    trial = project.trial
    looks = {trial.start: Look(["Start"], fill="accent", outline="accent")}
    if trial.control:
        looks[CONTROL] = Look([f"+{trial.control_size}", "per cohort"])
    return GridPicture(project.grid, looks, control=bool(trial.control))


def ordering_picture(project: Project, ordering: Ordering) -> GridPicture:
    """Return the dose grid, with an ordering as a path from least to most toxic."""
    return GridPicture(project.grid, path=ordering.order)


def draw_prior(view: PriorView, canvas: "Canvas") -> None:
    """Draw each arm's prior toxicity with its 95% limits, any pseudo prior's, and the target.

    A prior that belongs to the positions in an ordering is a curve with a band. One that belongs to
    the combinations has a separate interval for each. `functools.partial(draw_prior, view)` is a
    drawing for a `Plot`.
    """
    has_control = view.arms[0] == CONTROL
    first = 0 if has_control else 1
    places = range(first, first + len(view.arms))
    title = "Position in the ordering" if view.by_position else "Combination number"
    if has_control:
        title += " (0 is the control)"
    canvas.x_axis(title, (places[0] - 0.5, places[-1] + 0.5), ".0f")
    canvas.y_axis("Probability of a DLT", (0, 1), ".0%")
    canvas.points(places, view.curve.estimate, _PRIOR, "Prior estimate", size=7)
    if view.by_position and len(places) > 1:
        canvas.line(places, view.curve.estimate, _PRIOR)
        canvas.band(places, view.curve.lower, view.curve.upper, _PRIOR, "95% band")
    else:
        canvas.intervals(places, view.curve.lower, view.curve.upper, _PRIOR)
        # An empty line gives the intervals their entry in the legend.
        canvas.line([], [], _PRIOR, "95% interval")
    if view.pseudo:
        for limit in (view.pseudo.curve.lower, view.pseudo.curve.upper):
            canvas.line(places, limit, _PSEUDO_PRIOR, "Pseudo prior’s 95% band", dashed=True)
    target = f"Target, {view.target:g} over the control" if view.excess else "Target"
    canvas.rule(view.absolute_target, name=target)
