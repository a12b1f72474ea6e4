"""The Design page's first tab: the factors, their grid, and the trial's settings.

A *cell* of the grid is a level of each factor. Pressing one makes it the first cohort's
combination, or leaves it out of the trial, according to a pair of radio buttons.

A *factor* is a drug or a schedule, whose *levels* run from least to most toxic.

The `editor` is the Design page, and the `editing` functions return a changed copy of the project.
`editor.apply` makes that copy the open project, as a step that can be undone.
"""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QRadioButton

from poblrm import editing
from poblrm.errors import InputError
from poblrm.grid import Cell
from poblrm_gui.figures.design import grid_picture
from poblrm_gui.pages.design.factors import Factors
from poblrm_gui.pages.design.section import Editor, Section
from poblrm_gui.pages.design.trial_form import TrialForm
from poblrm_gui.widgets.grid.picture import CONTROL_CELL
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import Card, column, row, scrolled, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import label, sentence, tooltip


class GridTab(Section):
    """The factors on the left, the dose grid in the middle, and the settings on the right."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.factors = Factors(editor)
        self.trial = TrialForm(editor)
        self.grid = DoseGrid("Dose grid")
        self.grid.pressed.connect(self._press)
        self.start_mode = QRadioButton("set the start")
        self.start_mode.setToolTip(tooltip("The first cohort always goes to the start."))
        self.start_mode.setChecked(True)
        self.leave_mode = QRadioButton("leave it out, or put it back")
        self.leave_mode.setToolTip(tooltip("What is left out is never given, and has no number."))
        self.summary = label(role="muted")
        self.error = label(role="error")
        modes = row(label("Press a cell to", "muted", wrap=False), self.start_mode, self.leave_mode)
        modes.addStretch(1)
        self._card = Card("Grid", modes, stretched(self.grid), self.error, self.summary)
        self.warnings = Notice()
        left = scrolled(self.factors)
        right = scrolled(self.trial)
        left.setFixedWidth(320)
        right.setFixedWidth(260)
        middle = column(stretched(self._card), self.warnings)
        self.fill(row(left, stretched(middle), right))

    def refresh(self) -> None:
        """Show the project's factors, settings and grid, and clear any error."""
        grid = self.project.grid
        self.factors.refresh()
        self.trial.refresh()
        self.grid.show_picture(grid_picture(self.project))
        left_out = f", {len(grid.left_out)} left out" if grid.left_out else ""
        self._card.title.setText(f"Grid: {counted(grid.size, 'combination')}{left_out}")
        self.summary.setText(f"The first cohort gets {grid.label(self.project.trial.start)}.")
        self.error.hide()
        self.warnings.say("\n".join(self.editor.checks.of_grid), "warning")

    @Slot(tuple)
    def _press(self, cell: Cell) -> None:
        try:
            self._act_on(cell)
        except InputError as error:
            self.error.setText(sentence(error.problems[0].cause))
            self.error.show()

    def _act_on(self, cell: Cell) -> None:
        """Start at a cell, leave it out or put it back. Raise `InputError` if that cannot be."""
        if cell == CONTROL_CELL:
            raise InputError("the control is set under Trial: choose a combination here")
        project = self.project
        # `grid.cells` lists only the cells that are not left out, in the order of their numbers.
        is_studied = cell in project.grid.cells
        if self.leave_mode.isChecked():
            text = "Leave out a combination" if is_studied else "Put back a combination"
            self.editor.apply(editing.set_left_out(project, cell, is_studied), text)
        elif is_studied:
            combination = project.grid.cells.index(cell) + 1
            self.editor.apply(editing.set_start(project, combination), "Set the start")
        else:
            raise InputError("that combination is left out: put it back to start there")
