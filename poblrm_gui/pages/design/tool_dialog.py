"""The dialog for one of a design's tools, which shows a proposal before anything changes.

A *tool* is long work that proposes new values for a design, such as deriving a drug's prior from
historical data. The engine describes its choices, and the dialog runs it in a worker.
"""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.errors import InputError
from poblrm.methods import Proposal, Tool
from poblrm.values import Value
from poblrm_gui.figures.doses import draw_fit
from poblrm_gui.pages.design.section import field_row
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import STRETCH, button, column, lay_out, row, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Job, Workers


class ToolDialog(QDialog):
    """A tool's choices, over a plot of its proposal. It runs at once, and after each choice.

    `apply` gets the proposed design, if the user accepts it.
    """

    def __init__(
        self,
        parent: QWidget,
        title: str,
        tool: Tool,
        workers: Workers,
        apply: Callable[[Value], object],
    ) -> None:
        # pyqtgraph is slow to import, and the Design page opens on a tab with no plot.
        from poblrm_gui.widgets.plot.frame import Plot

        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._tool = tool
        self._workers = workers
        self._apply = apply
        self._job: Job | None = None
        self.proposal: Proposal | None = None
        self.fields: dict[str, ChoiceField[object]] = {}
        # Each choice is described by a form field. Its `on` is the value to start with, and the
        # first key of its `place` is the name under which the tool takes the choice.
        for each in tool.fields:
            field = ChoiceField(each.name, each.tip, lambda _: self._run(), each.options)
            field.set_value(each.on)
            self.fields[str(each.place[0])] = field
        self.plot = Plot("The fit")
        self.progress = ProgressStrip()
        self.notice = Notice()
        self.progress.cancel_button.hide()
        self.save = button("Use this prior", self._save, "primary")
        parts = column(
            label(title, "heading"),
            label(tool.explanation, "muted"),
            field_row(*self.fields.values()),
            stretched(self.plot),
            self.progress,
            self.notice,
            row(STRETCH, self.save, button("Cancel", self.reject)),
        )
        lay_out(self, parts, (20, 18, 20, 16))
        self.resize(820, 620)
        self.finished.connect(self._stop)
        self._run()

    def _run(self) -> None:
        """Drop any proposal or running job, and start the tool with the present choices."""
        self._stop()
        self.proposal = None
        self.save.setEnabled(False)
        self.plot.draw(None)
        self.notice.say("")
        choices = {key: field.value() for key, field in self.fields.items()}
        self._job = self._workers.start(partial(self._tool.run, choices))
        self._job.succeeded.connect(self._show)
        self._job.refused.connect(self._refuse)
        self._job.ended.connect(self._forget)
        self.progress.follow(self._job, "Computing")

    @Slot()
    def _stop(self) -> None:
        if self._job:
            self._job.abandon()

    @Slot()
    def _forget(self) -> None:
        """Drop a job that has ended, unless a newer one has already taken its place."""
        if self.sender() is self._job:
            self._job = None

    @Slot(object)
    def _show(self, proposal: Proposal) -> None:
        self.proposal = proposal
        self.plot.draw(partial(draw_fit, proposal))
        self.notice.say(proposal.words)
        self.save.setEnabled(True)

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.notice.say(sentence(str(error)), "error")

    def _save(self) -> None:
        if self.proposal:
            self._apply(self.proposal.design)
            self.accept()
