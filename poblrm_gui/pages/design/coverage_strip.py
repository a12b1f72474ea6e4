"""How many order-scenarios the orderings cover, with the two ways to cover them all."""

from functools import partial

from PySide6.QtCore import Signal, Slot

from poblrm.errors import InputError
from poblrm.grid import Coverage, Grid, Ordering, OrderScenario, completed_set, coverage
from poblrm_gui.pages.design.section import Editor
from poblrm_gui.widgets.grid.picture import GridPicture, Look
from poblrm_gui.widgets.layout import Card, button, row
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest

_MEANING = (
    "An order-scenario is a combination on target, with the set that is less toxic. The design "
    "cannot converge on one that none of its orderings has."
)

_Inputs = tuple[Grid, tuple[Ordering, ...]]


def missed_picture(grid: Grid, missed: OrderScenario) -> GridPicture:
    looks = {each: Look(["More", "toxic"]) for each in range(1, grid.size + 1)}
    looks |= {each: Look(["Less", "toxic"], fill="muted") for each in missed.less_toxic}
    looks[missed.target] = Look(["Target"], fill="accent", outline="accent")
    return GridPicture(grid, looks)


class CoverageStrip(Card):
    missed_requested = Signal(object)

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
            partial(self._cover, keep=True),
            tip="Keep the list, and add the fewest orderings that cover what it misses.",
        )
        self.smallest = button(
            "Smallest covering set",
            partial(self._cover, keep=False),
            tip="Replace the list by the fewest orderings that cover every order-scenario.",
        )
        self.body.addLayout(row((self.text, 1), self.show_missed, self.complete, self.smallest))
        self._counter, self._coverer = Latest(editor.workers, self), Latest(editor.workers, self)
        self._counter.succeeded.connect(self._show_coverage)
        self._coverer.succeeded.connect(self._take)
        for work in (self._counter, self._coverer):
            work.refused.connect(self._refuse)

    def refresh(self) -> None:
        inputs = self._editor.project.grid, self._editor.project.orderings
        if inputs != self._inputs:
            self._inputs = inputs
            self._offer(missed=None, possible=False)
            self._coverer.cancel()
            self._counter.request(partial(coverage, *inputs))

    def _offer(self, missed: OrderScenario | None, possible: bool) -> None:
        self._missed = missed
        self.show_missed.setEnabled(missed is not None)
        self.complete.setEnabled(missed is not None and possible)
        self.smallest.setEnabled(possible)

    def _cover(self, keep: bool) -> None:
        project = self._editor.project
        self._coverer.request(partial(completed_set, project.grid, project.orderings * keep))

    @Slot(object)
    def _show_coverage(self, found: Coverage) -> None:
        self.text.setText(f"{found.text} {_MEANING}")
        self._offer(found.missed, possible=True)

    @Slot(object)
    def _take(self, orderings: tuple[Ordering, ...]) -> None:
        project = self._editor.project
        # An edit on another tab does not refresh this one.
        if (project.grid, project.orderings) == self._inputs:
            change = partial(project.edit, orderings=orderings)
            self._editor.attempt(change, "Cover the order-scenarios")

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.text.setText(sentence(error.problems[0].cause))
