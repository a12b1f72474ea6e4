"""The middle of the Designs tab: what the selected design believes before any patient.

A worker computes one of three views: a curve of prior toxicities, the views of a model on real
doses, or the decision table of a method that has no prior.

Some designs also have a *pseudo prior*: two imaginary cohorts, given by four counts. These are
*matched* to the design's normal prior, unless the user has *typed* their own.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QTimer, Slot

from poblrm.errors import InputError
from poblrm.methods import Design, PriorView, PseudoPrior
from poblrm.project import Project
from poblrm.values import ClauseTable, value_at
from poblrm_gui.figures.design import draw_prior
from poblrm_gui.pages.design.dose_prior import DosePrior
from poblrm_gui.pages.design.section import Section, field_row
from poblrm_gui.pages.design.selected_design import SelectedDesign
from poblrm_gui.widgets.compiling import CompileWatch
from poblrm_gui.widgets.fields import NumberField
from poblrm_gui.widgets.layout import Card, button, column, panel, stacked, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest

_TITLE = "Prior toxicity"
_WAITING = f"{_TITLE}: computing…"
_PATIENCE_MILLISECONDS = 400
"""How long the old view may stay up while the new one is computed."""
_COUNT_NAMES = ("DLTs, lowest", "Patients, lowest", "DLTs, highest", "Patients, highest")
"""The pseudo prior's DLTs (dose-limiting toxicities) and patients, at two combinations."""
_COUNTS_TIP = (
    "The pseudo prior is two imaginary cohorts, at the lowest and the highest combination. Their "
    "patients are the prior's effective sample size. Type here to set them yourself."
)


class PriorPanel(Section):
    """The view of the prior, over the fields of any pseudo prior."""

    def __init__(self, selected: SelectedDesign) -> None:
        # pyqtgraph is slow to import, and the Design page opens on a tab with no plot.
        from poblrm_gui.widgets.plot.frame import Plot

        super().__init__(selected.editor)
        self.selected = selected
        self.view: PriorView | None = None
        self._typed: PseudoPrior | None = None
        self._inputs: tuple[object, ...] = ()
        self.plot = Plot(_WAITING)
        self.note = label(role="caption")
        self.words = label()
        self.notice = Notice()
        self.counts = [
            NumberField(name, _COUNTS_TIP, partial(self._set_count, index))
            for index, name in enumerate(_COUNT_NAMES)
        ]
        self.match = button(
            "Match to the normal prior",
            partial(selected.set, ("pseudo_prior",), None),
            "quiet",
            "Drop the typed values for those that are closest to the normal prior.",
        )
        self._pseudo_card = Card("Pseudo prior", self.words, field_row(*self.counts))
        self._pseudo_card.header.addWidget(self.match)
        self.doses = DosePrior()
        self.table = Table("Decision table")
        self._caption = label(role="caption")
        title = label("Decision table", "heading")
        self._table_view = panel(column(title, self._caption, stretched(self.table), spacing=6))
        self._views = stacked(self.plot, self.doses, self._table_view)
        card = Card("", stretched(self._views), self.note, self.notice)
        self.note.hide()
        self.fill(column(stretched(card), self._pseudo_card))

        self._runner = Latest(self.editor.workers, self)
        self._runner.succeeded.connect(self._show)
        self._runner.refused.connect(self._refuse)
        # A quick answer replaces the curve without a flicker. A slow one must not leave the old
        # curve beside the new values.
        self._overdue = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._overdue.timeout.connect(self._show_waiting)
        self._compiling = CompileWatch(self)
        self._compiling.noticed.connect(self.notice.say)

    def refresh(self) -> None:
        """Show the selected design, computing its view again if what that depends on changed."""
        project = self.project
        design = self.selected.design
        self._pseudo_card.setVisible(design.has_pseudo_prior)
        self._typed = value_at(design, ("pseudo_prior",))
        self.match.setVisible(bool(self._typed))
        # The view depends on no ordering but the first, so a change to another does not recompute
        # it.
        inputs = (project.grid, project.trial, project.setup(design).orderings[0], design)
        if inputs != self._inputs:
            self._inputs = inputs
            self._runner.request(partial(_compute, project, design))
            self._overdue.start()
        self._show_counts()

    @Slot(object)
    def _show(self, view: PriorView | ClauseTable | None) -> None:
        """Show the view that the worker has computed."""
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
        # The views by dose and the pseudo prior have captions of their own.
        self.note.setText(view.note)
        self.note.setVisible(bool(view.note) and not (view.by_dose or view.pseudo))
        self.words.setText(view.pseudo.words if view.pseudo else "")
        self._show_counts()

    def _show_table(self, table: ClauseTable) -> None:
        """Show a decision table, with each heading broken before its "if"."""
        self._blank(_TITLE)
        self.notice.say("")
        self._caption.setText(table.caption)
        self.table.set_rows([each.replace(" if ", "\nif ") for each in table.headers], table.rows)
        self._views.setCurrentWidget(self._table_view)

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self._overdue.stop()
        self._compiling.stop()
        self._blank(_TITLE)
        self.notice.say(sentence(str(error)), "error")

    @Slot()
    def _show_waiting(self) -> None:
        """Take down the old view, because the new one is slow to come."""
        self._blank(_WAITING)
        self.notice.say("")
        self._compiling.start()

    def _blank(self, title: str) -> None:
        """Show an empty plot with this title."""
        self.view = None
        self.plot.draw(None, title)
        self._views.setCurrentWidget(self.plot)
        self.note.hide()
        self.words.clear()
        self._show_counts()

    def _show_counts(self) -> None:
        """Show the typed counts, or else the matched ones, or else blank fields."""
        counts: Sequence[float | None]
        if self._typed:
            counts = self._typed
        elif self.view and self.view.pseudo:
            # To four significant digits.
            counts = [float(f"{count:.4g}") for count in self.view.pseudo.counts]
        else:
            counts = [None for _ in self.counts]
        for field, count in zip(self.counts, counts, strict=True):
            field.set_value(count)
            # Disabling the field that the user is in would move the focus.
            field.setEnabled(count is not None or field.hasFocus())

    def _set_count(self, index: int, count: float) -> None:
        """Make the pseudo prior a typed one, with one count changed and the others as shown."""
        if self._typed:
            counts = list(self._typed)
        elif self.view and self.view.pseudo:
            counts = list(self.view.pseudo.as_typed)
        else:
            raise InputError("the other three values are still being computed")
        counts[index] = count
        self.selected.set(("pseudo_prior",), counts)


def _compute(project: Project, design: Design) -> PriorView | ClauseTable | None:
    """Return a design's prior, or else its decision table, or None. It runs in a worker."""
    setup = project.setup(design)
    return design.prior_view(setup) or design.decision_table(setup)
