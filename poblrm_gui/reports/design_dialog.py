"""Asks which design to report, in which format, and whether to simulate it.

The form also edits the trial's *particulars*, which the report's first page prints: the protocol's
number, version and date, and who is responsible. The base class runs the work (`run`), and then
draws, writes and saves the report (`publish`).

Stored results are *current* while their inputs are unchanged. A simulation is offered only if the
design has none such, and the project has scenarios. The *pathways*, which every design report
computes, are the outcomes of the first few cohorts with the advice after each.
"""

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
from poblrm_gui.widgets.layout import STRETCH, button, column, form, panel, row
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Workers

_FORMATS = ((".docx", "Word (DOCX), to edit"), (".pdf", "PDF"))
_PARTICULAR_TIP = (
    "It is saved with the project, and changes no decision or fingerprint. It may be blank."
)


class DesignDialog(ReportDialog):
    """Shows a form, and in its place the progress once the report is being made."""

    def __init__(self, parent: QWidget, document: Document, workers: Workers) -> None:
        super().__init__("Design report", parent, document, workers)
        project = document.project
        self._project = project

        # A field takes its label, its tooltip, and the function to call with each new value.
        names = [(design.name, design.name) for design in project.designs]
        self.design: ChoiceField[str] = ChoiceField("Design", "", self._show_results_state, names)
        self.format: ChoiceField[str] = ChoiceField("Format", "", None, _FORMATS)
        self.particulars = {
            key: TextField(name, _PARTICULAR_TIP, partial(self._set_particular, key))
            for key, name in NAMES.items()
        }
        for key, field in self.particulars.items():
            field.set_value(str(getattr(project.particulars, key) or ""))
        self.particulars["date"].editor.setPlaceholderText("YYYY-MM-DD")
        self.status = label()
        self.trials = WholeField(
            "Trials per scenario", "More give narrower intervals.", self._checked_trials
        )
        tip = "For this report only. To keep results in the project, use the Simulate page."
        self.simulate = SwitchField("Simulate it now", tip, self.trials.setEnabled)
        self.save_button = button("Save report…", self.start, "primary")
        self.save_button.setDefault(True)

        self._form = self._laid_out_form()
        self._form.setFixedWidth(520)
        self.body.insertWidget(0, self._form)

        self.design.set_value(project.running_design.name)
        self.trials.set_value(limits.DEFAULT_TRIALS)
        self._show_results_state(self.design.value())

    def start(self) -> None:
        """Check the form, ask for a file, and start making the report."""
        commit_typing(self)
        invalid = [field for field in self.particulars.values() if field.error.text()]
        if invalid:
            invalid[0].setFocus()
            return
        try:
            trials = self._checked_trials(self.trials.value()) if self.simulate.value() else None
        except InputError as error:
            self.trials.show_error(error)
            return
        if self._form.isHidden():
            return  # The report is already being made.
        if not self.ask_path(self.format.value()):
            return
        self._form.hide()
        # The project as it was when the dialog opened, with the particulars that were typed since.
        project = self._project.edit(particulars=self.document.project.particulars)
        work = partial(design_report, project, project.design(self.design.value()), trials)
        self.run("Simulating" if trials else "Following the pathways", work, then=self.publish)

    def _laid_out_form(self) -> QWidget:
        """Return one widget that holds the fields and the buttons."""
        protocol, version, date, *people = self.particulars.values()
        return panel(
            column(
                form(self.design, self.format),
                label("For the first page", "heading"),
                form(protocol, version, date, columns=3),
                form(*people),
                label("Operating characteristics", "heading"),
                self.status,
                self.simulate,
                form(self.trials, QWidget()),
                row(STRETCH, button("Cancel", self.reject), self.save_button),
            )
        )

    def _set_particular(self, key: str, text: str) -> None:
        """Put one of the particulars into the open project. A blank date is stored as None."""
        project = self.document.project
        value = None if key == "date" and not text else text
        particulars = project.particulars.edit(**{key: value})
        self.document.edit(project.edit(particulars=particulars), "Change the trial's particulars")

    def _show_results_state(self, design_name: str) -> None:
        """Say whether the design has current results, and offer to simulate it if it has none."""
        project = self._project
        design = project.design(design_name)
        results = current_results(project, design)
        if results:
            self.status.setText(f"The stored results are current: {provenance(results)}.")
        else:
            self.status.setText(why_none(project, design))
        offer_simulation = results is None and bool(project.scenarios)
        self.simulate.set_value(offer_simulation)
        self.trials.setEnabled(offer_simulation)
        self.simulate.setVisible(offer_simulation)
        self.trials.setVisible(offer_simulation)

    def _checked_trials(self, trials: int) -> int:
        """Return the number of trials, or raise `InputError` if it cannot be simulated."""
        check_run(self._project, trials, self._project.seed, workers=1)
        return trials
