"""The selected design's prior as a curve, and its pseudo prior."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QTimer, Slot

from poblrm.errors import InputError
from poblrm.methods import Design, PriorView, PseudoPrior
from poblrm.project import Project
from poblrm.values import ClauseTable, value_at
from poblrm_gui.figures.design import draw_prior
from poblrm_gui.pages.design.chosen import Chosen
from poblrm_gui.pages.design.dose_prior import DosePrior
from poblrm_gui.pages.design.section import Section, field_row
from poblrm_gui.widgets.compiling import CompileWatch
from poblrm_gui.widgets.fields import NumberField
from poblrm_gui.widgets.layout import Card, button, column, panel, stacked
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest

_TITLE = "Prior toxicity"
_WAITING = f"{_TITLE}: computing…"
_PATIENCE_MILLISECONDS = 400
_COUNTS = ("DLTs, lowest", "Patients, lowest", "DLTs, highest", "Patients, highest")
_COUNTS_TIP = (
    "The pseudo prior is two imaginary cohorts, at the lowest and the highest combination. Their "
    "patients are the prior's effective sample size. Type here to set them yourself."
)


class PriorPanel(Section):
    def __init__(self, chosen: Chosen) -> None:
        # pyqtgraph is slow to import, and the first tab has no plot.
        from poblrm_gui.widgets.plot.frame import Plot

        super().__init__(chosen.editor)
        self.chosen = chosen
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
        self.doses = DosePrior()
        self.table, self._caption = Table("Decision table"), label(role="caption")
        title = label("Decision table", "heading")
        self._lookup = panel(column(title, self._caption, (self.table, 1), spacing=6))
        self._views = stacked(self.plot, self.doses, self._lookup)
        self.fill(column((Card("", (self._views, 1), self.notice), 1), self._pseudo))
        self._runner = Latest(self.editor.workers, self)
        self._runner.succeeded.connect(self._show)
        self._runner.refused.connect(self._refuse)
        # A quick answer replaces the curve without a flicker. A slow one must not leave the old
        # curve beside the new values.
        self._overdue = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._overdue.timeout.connect(self._wait)
        self._compiling = CompileWatch(self)
        self._compiling.noticed.connect(self.notice.say)

    def refresh(self) -> None:
        project, design = self.project, self.chosen.design
        self._pseudo.setVisible(design.has_pseudo_prior)
        self._typed = value_at(design, ("pseudo_prior",))
        self.match.setVisible(bool(self._typed))
        inputs = (project.grid, project.trial, project.setup(design).orderings[0], design)
        if inputs != self._inputs:
            self._inputs = inputs
            self._runner.request(partial(_compute, project, design))
            self._overdue.start()
        self._show_counts()

    @Slot(object)
    def _show(self, view: PriorView | ClauseTable | None) -> None:
        self._overdue.stop()
        self._compiling.stop()
        if isinstance(view, ClauseTable):
            self._show_table(view)
            return
        self.view = view
        self.notice.say("" if view else "This method has no prior.")
        if view is None:
            self._blank(_TITLE)
            return
        self._views.setCurrentWidget(self.doses if view.by_dose else self.plot)
        if view.by_dose:
            self.doses.present(self.project.grid, view)
        else:
            self.plot.draw(partial(draw_prior, view), _TITLE)
        self.words.setText(view.pseudo.words if view.pseudo else "")
        self._show_counts()

    def _show_table(self, table: ClauseTable) -> None:
        self._blank(_TITLE)
        self.notice.say("")
        self._caption.setText(table.caption)
        self.table.set_rows([each.replace(" if ", "\nif ") for each in table.headers], table.rows)
        self._views.setCurrentWidget(self._lookup)

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self._overdue.stop()
        self._compiling.stop()
        self._blank(_TITLE)
        self.notice.say(sentence(str(error)), "error")

    @Slot()
    def _wait(self) -> None:
        self._blank(_WAITING)
        self.notice.say("")
        self._compiling.start()

    def _blank(self, title: str) -> None:
        self.view = None
        self.plot.draw(None, title)
        self._views.setCurrentWidget(self.plot)
        self.words.clear()
        self._show_counts()

    def _show_counts(self) -> None:
        counts: Sequence[float | None] | None = self._typed
        if not counts and self.view and self.view.pseudo:
            counts = tuple(float(f"{each:.4g}") for each in self.view.pseudo.counts)
        for field, count in zip(self.counts, counts or [None] * 4, strict=True):
            field.set_value(count)
            field.setEnabled(count is not None or field.hasFocus())

    def _type(self, at: int, count: float) -> None:
        """The other three keep the values that they show."""
        matched = self.view.pseudo if self.view else None
        if not (shown := self._typed or (matched and matched.as_typed)):
            raise InputError("the other three values are still being computed")
        self.chosen.set(("pseudo_prior",), [*shown[:at], count, *shown[at + 1 :]])


def _compute(project: Project, design: Design) -> PriorView | ClauseTable | None:
    setup = project.setup(design)
    return design.prior_view(setup) or design.decision_table(setup)
