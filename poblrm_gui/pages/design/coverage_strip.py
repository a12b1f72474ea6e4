"""The strip on the Orderings tab that says how many order-scenarios the orderings cover.

An *order-scenario* is a combination that is on target, with the set of those that are less toxic.
An ordering *covers* it by putting just that set before that combination. The strip can show one
that is missed, and has two buttons that cover them all.

An *ordering* lists all the combinations from least to most toxic.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

from functools import partial

from PySide6.QtCore import Signal, Slot

from poblrm.errors import InputError
from poblrm.grid import Coverage, Grid, Ordering, OrderScenario, completed_set, coverage
from poblrm_gui.pages.design.section import Editor
from poblrm_gui.widgets.grid.picture import GridPicture, Look
from poblrm_gui.widgets.layout import Card, button, row, stretched
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest

_MEANING = (
    "An order-scenario is a combination on target, with the set that is less toxic. The design "
    "cannot converge on one that none of its orderings has."
)

_Inputs = tuple[Grid, tuple[Ordering, ...]]


def missed_picture(grid: Grid, missed: OrderScenario) -> GridPicture:
    """Return the grid, with each combination marked as on target, less toxic or more toxic."""
    looks = {each: Look(["More", "toxic"]) for each in range(1, grid.size + 1)}
    looks |= {each: Look(["Less", "toxic"], fill="muted") for each in missed.less_toxic}
    looks[missed.target] = Look(["Target"], fill="accent", outline="accent")
    return GridPicture(grid, looks)


class CoverageStrip(Card):
    """A sentence on the coverage, with its buttons. The sums are done in workers."""

    missed_requested = Signal(object)
    """The user asked to see this `OrderScenario`, which no ordering covers."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._inputs: _Inputs | None = None
        self._missed: OrderScenario | None = None
        self.text = label()
        self.show_missed = button(
            "Show a missed one", lambda: self.missed_requested.emit(self._missed), "quiet"
        )
        self.complete = button(
            "Complete my set",
            partial(self._request_covering_set, keep=True),
            tip="Keep the list, and add the fewest orderings that cover what it misses.",
        )
        self.smallest = button(
            "Smallest covering set",
            partial(self._request_covering_set, keep=False),
            tip="Replace the list by the fewest orderings that cover every order-scenario.",
        )
        self.body.addLayout(
            row(stretched(self.text), self.show_missed, self.complete, self.smallest)
        )
        self._counter = Latest(editor.workers, self)
        self._coverer = Latest(editor.workers, self)
        self._counter.succeeded.connect(self._show_coverage)
        self._coverer.succeeded.connect(self._use_orderings)
        for work in (self._counter, self._coverer):
            work.refused.connect(self._refuse)

    def refresh(self) -> None:
        """Count the coverage again, if the grid or the orderings have changed."""
        project = self._editor.project
        inputs = (project.grid, project.orderings)
        if inputs != self._inputs:
            self._inputs = inputs
            self._enable_buttons(missed=None, can_cover=False)
            self._coverer.cancel()
            self._counter.request(partial(coverage, project.grid, project.orderings))

    def _enable_buttons(self, missed: OrderScenario | None, can_cover: bool) -> None:
        self._missed = missed
        self.show_missed.setEnabled(missed is not None)
        self.complete.setEnabled(missed is not None and can_cover)
        self.smallest.setEnabled(can_cover)

    def _request_covering_set(self, keep: bool) -> None:
        """Search for the fewest orderings that cover everything, on top of the list if `keep`."""
        project = self._editor.project
        kept = project.orderings if keep else ()
        self._coverer.request(partial(completed_set, project.grid, kept))

    @Slot(object)
    def _show_coverage(self, counts: Coverage) -> None:
        self.text.setText(f"{counts.text} {_MEANING}")
        self._enable_buttons(counts.missed, can_cover=True)

    @Slot(object)
    def _use_orderings(self, orderings: tuple[Ordering, ...]) -> None:
        """Put a covering set in the project, unless it was made for an earlier grid or list."""
        project = self._editor.project
        # An edit on another tab does not refresh this one.
        if (project.grid, project.orderings) == self._inputs:
            change = partial(project.edit, orderings=orderings)
            self._editor.attempt(change, "Cover the order-scenarios")

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.text.setText(sentence(error.problems[0].cause))
