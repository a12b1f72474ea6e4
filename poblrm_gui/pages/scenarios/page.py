"""The Scenarios page: its buttons, and the edits that they make to the table of scenarios.

A *scenario* is a supposed true toxicity for each combination and any control, under which designs
are simulated. Its *answer* is the selections that count as correct. Importing and generating can be
slow, so they run in a *worker*, which is another thread. Every other edit is made at once.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Slot
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QApplication

from poblrm import editing
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.tables import parse_scenarios, read_scenarios, write_scenarios
from poblrm.trial import Scenario
from poblrm_gui.document import Document
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.scenarios import cells
from poblrm_gui.pages.scenarios.difficulty import Difficulty
from poblrm_gui.pages.scenarios.editor import ScenarioEditor
from poblrm_gui.pages.scenarios.generator import Generator, Source
from poblrm_gui.pages.scenarios.status import Status
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.layout import Card, add, button, stretched
from poblrm_gui.widgets.notice import EmptyState
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.workers import Workers


class _NewScenarios(NamedTuple):
    """Scenarios that a worker has imported or generated, with what is to be done with them."""

    made_for: Project
    scenarios: tuple[Scenario, ...]
    replace: bool
    """Whether they replace the table's scenarios, instead of being added to them."""
    text: str
    """The edit's name for Undo."""


class ScenariosPage(Page):
    """The table of scenarios, under a row of buttons and the strip that generates them."""

    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__(name, document, workers)
        self.add_button = button("Add", self.add, tip="Add a scenario to type over.")
        self.copy_button = button("Duplicate", self.duplicate, tip="Copy the current scenario.")
        self.delete_button = button("Delete", self.delete, tip="Delete the selected scenarios.")
        self.paste_button = button(
            "Paste as new",
            self.paste_new,
            tip="Add rows copied from a spreadsheet: perhaps a name, then each arm's toxicity in "
            "the table's order. To paste over cells, press Ctrl+V in the table.",
        )
        self.import_button = button("Import…", self.import_file, tip="Read a CSV or XLSX file.")
        self.export_button = button("Export…", self.export, tip="Save the table as XLSX or CSV.")
        self.generate_button = button(
            "Generate…", self.open_generator, tip="The full set, or random scenarios."
        )
        add(self.header, self.add_button, self.copy_button, self.delete_button, self.paste_button)
        add(self.header, self.import_button, self.export_button, self.generate_button)

        self.generator = Generator(
            self.project, partial(self._make_in_worker, "Generate scenarios")
        )
        self.difficulty = Difficulty(workers, self)
        self.editor = ScenarioEditor(self.project, self.edit, self.difficulty)
        self.sheet = self.editor.sheet
        self.status = Status(self.editor.model, self.sheet)
        advice = (
            "A scenario is one possible truth: the real toxicity of every combination. Generate "
            "the full set above, or add, paste or import your own."
        )
        self.empty = Card("", EmptyState("No scenarios yet", advice))
        add(self.body, self.generator, stretched(self.editor), stretched(self.empty), self.status)
        self.generator.hide()
        self.sheet.paste_requested.connect(self._paste_cells)
        self.sheet.delete_requested.connect(self._on_delete_key)

    def refresh(self) -> None:
        """Show the table, or else the generator and a note that there are no scenarios yet."""
        has_scenarios = bool(self.project.scenarios)
        # The generator is open while the table is empty, and closes when the first rows come.
        if not has_scenarios or self.editor.isHidden():
            self.generator.setVisible(not has_scenarios)
        self.editor.setVisible(has_scenarios)
        self.empty.setVisible(not has_scenarios)
        for each in (self.copy_button, self.delete_button, self.export_button):
            each.setEnabled(has_scenarios)
        self.status.failure.say("")
        self.generator.show_project(self.project)
        self.difficulty.follow(self.project)
        self.editor.show_project(self.project)

    def showEvent(self, event: QShowEvent) -> None:
        """Go on rating how hard the scenarios are, which pauses while the page is hidden."""
        super().showEvent(event)
        self.difficulty.follow(self.project)

    def hideEvent(self, event: QHideEvent) -> None:
        self.difficulty.pause()

    def add(self) -> None:
        self._append(editing.add_scenario, "Add scenario")

    def duplicate(self) -> None:
        row = self.sheet.currentIndex().row()
        if self._apply(lambda old: editing.copy_item(old, "scenarios", row), "Duplicate scenario"):
            self._go_to(row + 1)

    def delete(self) -> None:
        """Delete the selected scenarios, and go to the row that takes their place."""
        rows = self.sheet.chosen_rows()
        text = f"Delete {counted(len(rows), 'scenario')}"
        self._apply(lambda old: editing.delete_items(old, "scenarios", rows), text)
        if self.project.scenarios:
            self.sheet.go_to(min(rows[0], len(self.project.scenarios) - 1), cells.NAME)

    def paste_new(self) -> None:
        """Add the rows on the clipboard as new scenarios."""
        text = QApplication.clipboard().text()
        self._append(
            lambda old: editing.add_scenarios(old, parse_scenarios(text, old)),
            "Paste scenarios",
            "The clipboard",
        )

    def import_file(self) -> None:
        """Ask for a file of scenarios, and whether it adds to the table or replaces it."""
        kinds = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
        path = dialogs.choose_to_open(self, "Import scenarios", kinds)
        if path is None:
            return
        choice = "Add"
        if self.project.scenarios:
            question = f"Add the scenarios in {path.name} to the table, or replace the table?"
            choice = dialogs.ask(self, question, ["Add", "Replace", dialogs.CANCEL])
        if choice != dialogs.CANCEL:
            source = partial(read_scenarios, path, self.project)
            self._make_in_worker("Import scenarios", source, replace=choice == "Replace")

    def export(self) -> None:
        """Ask for a file, and write the table to it in a worker."""
        path = self.ask_export_path("scenarios")
        if path:
            self.status.failure.say("")
            job = self.start_export(path, partial(write_scenarios, self.project, path))
            job.refused.connect(self.status.refuse)

    def open_generator(self) -> None:
        self.generator.show()
        self.generator.gap.setFocus()

    @Slot()
    def _paste_cells(self) -> None:
        text = QApplication.clipboard().text()
        top, left = self.sheet.corner()
        self._apply(lambda old: cells.paste_cells(old, text, top, left), "Paste", "The clipboard")

    @Slot()
    def _on_delete_key(self) -> None:
        """Delete whole selected rows, or clear a hand-set answer. A toxicity cannot be blank."""
        here = self.sheet.currentIndex()
        correct_column = cells.correct_column(self.project)
        spans = self.sheet.selectionModel().selection().toList()
        whole_rows = all(
            span.left() == cells.NAME and span.right() >= correct_column for span in spans
        )
        if spans and whole_rows:
            self.delete()
        elif here.column() == correct_column:
            self.editor.model.setData(here, "")
        else:
            self.announced.emit("To delete a scenario, select its row first (Shift+Space).")

    def _make_in_worker(self, text: str, source: Source, replace: bool) -> None:
        """Call `source` in a worker, and put its scenarios in the table when they come."""
        project = self.project
        self.announced.emit(f"{text}…")
        job = self.workers.start(lambda: _NewScenarios(project, source(), replace, text))
        job.succeeded.connect(self._receive)
        job.refused.connect(self.status.refuse)

    @Slot(object)
    def _receive(self, new: _NewScenarios) -> None:
        """Put a worker's scenarios in the table, if they still suit the project."""

        def change(old: Project) -> Project:
            if (old.grid, old.trial) != (new.made_for.grid, new.made_for.trial):
                raise InputError("The grid or the trial changed meanwhile: try again.")
            if not new.scenarios:
                raise InputError("The file has a header, but no scenarios.")
            kept = old.edit(scenarios=()) if new.replace else old
            return editing.add_scenarios(kept, new.scenarios)

        if self._apply(change, new.text):
            self.generator.hide()
            self.announced.emit(f"{counted(len(new.scenarios), 'scenario')} put in the table.")
            self._go_to(len(self.project.scenarios) - len(new.scenarios))

    def _append(self, change: Callable[[Project], Project], text: str, source: str = "") -> None:
        """Apply a change that adds scenarios at the end, and go to the first of them."""
        first = len(self.project.scenarios)
        if self._apply(change, text, source):
            self._go_to(first)

    def _apply(self, change: Callable[[Project], Project], text: str, source: str = "") -> bool:
        """Change the project, or show why that was refused and return False.

        `text` names the edit for Undo, and `source` names where refused input came from.
        """
        try:
            self.edit(change(self.project), text)
        except InputError as error:
            self.status.refuse(error.within(source) if source else error)
            return False
        self.status.failure.say("")
        return True

    def _go_to(self, row: int) -> None:
        """Put the focus on a row, unless the user has left the page meanwhile."""
        if self.isVisible():
            self.sheet.go_to(row, cells.NAME)
            self.sheet.setFocus()
