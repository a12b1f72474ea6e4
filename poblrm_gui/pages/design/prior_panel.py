"""The selected design's prior as a curve, and its pseudo prior."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer, Slot

from poblrm.editing.design_edits import as_typed
from poblrm.errors import InputError
from poblrm.methods.design import Design, PoblrmDesign
from poblrm.methods.priors import PseudoPrior
from poblrm.project.project import Project
from poblrm_gui.pages.design.design_part import Chosen, DesignPart
from poblrm_gui.pages.design.pictures import draw_prior
from poblrm_gui.pages.design.section import field_row
from poblrm_gui.widgets.fields import NumberField
from poblrm_gui.widgets.layout import Card, button, column
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest

if TYPE_CHECKING:
    from poblrm.methods.prior_view import PriorView

_TITLE = "Prior toxicity"
_WAITING = f"{_TITLE}: computing…"
_PATIENCE_MILLISECONDS = 400
_COUNTS = ("DLTs, lowest", "Patients, lowest", "DLTs, highest", "Patients, highest")
_COUNTS_TIP = (
    "The pseudo prior is two imaginary cohorts, at the lowest and the highest combination. Their "
    "patients are the prior's effective sample size. Type here to set them yourself."
)


class PriorPanel(DesignPart):
    def __init__(self, chosen: Chosen) -> None:
        # pyqtgraph is slow to import, and the first tab has no plot.
        from poblrm_gui.widgets.plot.frame import Plot

        super().__init__(chosen)
        self.view: PriorView | None = None
        self._typed: PseudoPrior | None = None
        self._inputs: tuple[object, ...] = ()
        self.plot = Plot(_WAITING)
        self.words, self.notice = label(), Notice()
        self.counts = [
            NumberField(name, _COUNTS_TIP, partial(self._type, at))
            for at, name in enumerate(_COUNTS)
        ]
        self.match = button(
            "Match to the normal prior",
            partial(chosen.set, ("pseudo_prior",), None),
            "quiet",
            "Drop the typed values for those that are closest to the normal prior.",
        )
        self._pseudo = Card("Pseudo prior", self.words, field_row(*self.counts))
        self._pseudo.header.addWidget(self.match)
        self.fill(column((Card("", (self.plot, 1), self.notice), 1), self._pseudo))
        self._runner = Latest(self.editor.workers, self)
        self._runner.succeeded.connect(self._show)
        self._runner.refused.connect(self._refuse)
        # A quick answer replaces the curve without a flicker. A slow one must not leave the old
        # curve beside the new values.
        self._overdue = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._overdue.timeout.connect(self._wait)

    @property
    def busy(self) -> bool:
        return self._runner.busy

    def refresh(self) -> None:
        project, design = self.project, self.chosen.design
        self._pseudo.setVisible(isinstance(design, PoblrmDesign))
        self._typed = self.chosen.get(("pseudo_prior",))
        self.match.setVisible(bool(self._typed))
        inputs = (project.grid, project.trial, project.orderings[0], design)
        if inputs != self._inputs:
            self._inputs = inputs
            self._runner.request(partial(_compute, project, design))
            self._overdue.start()
        self._show_counts()

    @Slot(object)
    def _show(self, view: "PriorView") -> None:
        self._overdue.stop()
        self.view = view
        self.notice.say("")
        self.plot.draw(partial(draw_prior, view), _TITLE)
        self.words.setText(view.pseudo.words if view.pseudo else "")
        self._show_counts()

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self._overdue.stop()
        self._blank(_TITLE)
        self.notice.say(sentence(str(error)), "error")

    @Slot()
    def _wait(self) -> None:
        self._blank(_WAITING)
        self.notice.say(
            "A model's first use on a computer can take a minute. You can keep editing."
        )

    def _blank(self, title: str) -> None:
        self.view = None
        self.plot.draw(None, title)
        self.words.clear()
        self._show_counts()

    def _show_counts(self) -> None:
        counts: Sequence[float | None] | None = self._typed
        if not counts and self.view and self.view.pseudo:
            counts = tuple(float(f"{each:.4g}") for each in self.view.pseudo.counts)
        for field, count in zip(self.counts, counts or [None] * 4, strict=True):
            field.set_value(count)
            # With nothing to show, typing would make this thread wait for the models.
            field.setEnabled(count is not None or field.hasFocus())

    def _type(self, at: int, count: float) -> None:
        """The other three keep their values, which are the matched ones until now."""
        from poblrm.methods.poblrm.pseudo_prior import pseudo_prior

        design = self.chosen.design
        assert isinstance(design, PoblrmDesign)
        counts = list(design.pseudo_prior or as_typed(pseudo_prior(design, self.project.grid.size)))
        counts[at] = count
        self.chosen.set(("pseudo_prior",), counts)


def _compute(project: Project, design: Design) -> "PriorView":
    from poblrm.methods.prior_view import prior_view

    return prior_view(project, design)
