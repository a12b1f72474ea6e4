"""The pictures of a design, from plain values, for the page and for reports."""

from typing import TYPE_CHECKING

from poblrm.grid import CONTROL, Ordering
from poblrm.methods import PriorView
from poblrm.project import Project
from poblrm_gui.widgets.grid.picture import GridPicture, Look

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.canvas import Canvas


def grid_picture(project: Project) -> GridPicture:
    """The combinations that are studied, the start and the control."""
    trial = project.trial
    looks = {trial.start: Look(["Start"], fill="accent", outline="accent")}
    if trial.control:
        looks[CONTROL] = Look([f"+{trial.control_size}", "per cohort"])
    return GridPicture(project.grid, looks, control=bool(trial.control))


def ordering_picture(project: Project, ordering: Ordering) -> GridPicture:
    return GridPicture(project.grid, path=ordering.order)


def draw_prior(view: PriorView, canvas: "Canvas") -> None:
    """`functools.partial(draw_prior, view)` is a drawing for a `Plot`."""
    first = int(view.arms[0] != CONTROL)
    places = range(first, first + len(view.arms))
    title = "Position in the ordering" if view.by_position else "Combination number"
    title += "" if first else " (0 is the control)"
    canvas.x_axis(title, (places[0] - 0.5, places[-1] + 0.5), ".0f")
    canvas.y_axis("Probability of a DLT", (0, 1), ".0%")
    canvas.points(places, view.curve.estimate, 0, "Prior estimate", size=7)
    if view.by_position and len(places) > 1:
        canvas.line(places, view.curve.estimate, 0)
        canvas.band(places, view.curve.lower, view.curve.upper, 0, "95% band")
    else:
        canvas.intervals(places, view.curve.lower, view.curve.upper, 0)
        canvas.line([], [], 0, "95% interval")
    if view.pseudo:
        for limit in (view.pseudo.curve.lower, view.pseudo.curve.upper):
            canvas.line(places, limit, 1, "Pseudo prior’s 95% band", dashed=True)
    target = f"Target, {view.target:g} over the control" if view.excess else "Target"
    canvas.rule(view.absolute_target, name=target)
