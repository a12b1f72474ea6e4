"""Asks which design to report, in which format, and whether to simulate it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm import limits
from poblrm.errors import InputError
from poblrm.simulation import check_run
from poblrm_gui.document import Document
from poblrm_gui.figures.results.notes import provenance
from poblrm_gui.reports.design import design_report
from poblrm_gui.reports.dialog import ReportDialog
from poblrm_gui.reports.stored import current_results, why_none
from poblrm_gui.reports.summary import NAMES
from poblrm_gui.widgets.fields import ChoiceField, SwitchField, TextField, WholeField, commit_typing
from poblrm_gui.widgets.layout import button, column, form, panel, row
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Workers

_FORMATS = ((".docx", "Word (DOCX), to edit"), (".pdf", "PDF"))
_KEPT = "It is saved with the project, and changes no decision or fingerprint. It may be blank."


class DesignDialog(ReportDialog):
    def __init__(self, parent: QWidget, document: Document, workers: Workers) -> None:
        super().__init__("Design report", parent, document, workers)
        project = self._project = document.project
        names = [(design.name, design.name) for design in project.designs]
        self.design: ChoiceField[str] = ChoiceField("Design", "", self._follow, names)
        self.format: ChoiceField[str] = ChoiceField("Format", "", None, _FORMATS)
        self.particulars = {
            key: TextField(name, _KEPT, partial(self._set, key)) for key, name in NAMES.items()
        }
        for key, field in self.particulars.items():
            field.set_value(str(getattr(project.particulars, key) or ""))
        self.particulars["date"].editor.setPlaceholderText("YYYY-MM-DD")
        protocol, version, date, *people = self.particulars.values()
        self.status = label()
        self.trials = WholeField(
            "Trials per scenario", "More give narrower intervals.", self._check
        )
        tip = "For this report only. To keep results in the project, use the Simulate page."
        self.simulate = SwitchField("Simulate it now", tip, self.trials.setEnabled)
        self.save_button = button("Save report…", self.start, "primary")
        self.save_button.setDefault(True)
        self._form = panel(
            column(
                form(self.design, self.format),
                label("For the first page", "heading"),
                form(protocol, version, date, columns=3),
                form(*people),
                label("Operating characteristics", "heading"),
                self.status,
                self.simulate,
                form(self.trials, QWidget()),
                row(None, button("Cancel", self.reject), self.save_button),
            )
        )
        self._form.setFixedWidth(520)
        self.body.insertWidget(0, self._form)
        self.design.set_value(project.running_design.name)
        self.trials.set_value(limits.DEFAULT_TRIALS)
        self._follow(self.design.value())

    def start(self) -> None:
        commit_typing(self)
        if refused := [field for field in self.particulars.values() if field.error.text()]:
            refused[0].setFocus()
            return
        try:
            trials = self._check(self.trials.value()) if self.simulate.value() else None
        except InputError as error:
            self.trials.show_error(error)
            return
        if self._form.isHidden() or not self.ask_path(self.format.value()):
            return
        self._form.hide()
        project = self._project.edit(particulars=self.document.project.particulars)
        work = partial(design_report, project, project.design(self.design.value()), trials)
        self.run("Simulating" if trials else "Following the pathways", work, self.publish)

    def _set(self, key: str, text: str) -> None:
        project = self.document.project
        particulars = project.particulars.edit(**{key: text or None if key == "date" else text})
        self.document.edit(project.edit(particulars=particulars), "Change the trial's particulars")

    def _follow(self, name: str) -> None:
        project, design = self._project, self._project.design(name)
        results = current_results(project, design)
        stored = results and f"The stored results are current: {provenance(results)}."
        self.status.setText(stored or why_none(project, design))
        offered = results is None and bool(project.scenarios)
        self.simulate.set_value(offered)
        self.trials.setEnabled(offered)
        self.simulate.setVisible(offered)
        self.trials.setVisible(offered)

    def _check(self, trials: int) -> int:
        check_run(self._project, trials, self._project.seed, 1)
        return trials
