"""The editor of a calibration's grids: a row of fields for each parameter of the design's prior.

A parameter's *grid* is the values to try for it, and its *start* is where the cyclic search begins.
Both are kept in the project.

The *cyclic search* tries one parameter's grid at a time, with the others held.

A parameter is *without effect* if no value of it would change a decision of this design. It is not
searched, so its grid is disabled. `values_of(design)` gives the design's own value of each
parameter that may be tuned, by key. A grid of one value fixes its parameter, which then needs no
start.
"""

import re
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from poblrm.errors import InputError
from poblrm.methods import Design, Parameter
from poblrm.project import Project
from poblrm.tuning import given_start, grids_of, values_of
from poblrm_gui.widgets.fields import TypedField
from poblrm_gui.widgets.layout import clear
from poblrm_gui.widgets.numbers import exact, parse_number
from poblrm_gui.widgets.text import label

_ROOMY_ROWS = 8
"""With more parameters than this, the rows are made tight so that all stay in view."""
_TIGHT = "QLineEdit { padding: 1px 4px; min-height: 0; }"
_GRID_TIP = "Type the values to try. One value fixes it, and a blank brings back the default."
_START_TIP = "Where the cyclic search starts. A blank brings back the design's own value."
_NO_EFFECT_TIP = "It cancels out of every decision of this design, and so is not searched."


class GridField(TypedField[tuple[float, ...]]):
    """A field for a list of numbers, separated by spaces, commas or semicolons.

    "0.5, 1" and "0,5; 1" both give a half and 1. "0,5" alone is refused, because it is ambiguous.
    """

    def value(self) -> tuple[float, ...]:
        """Return the numbers, which are none for a blank.

        Raise `InputError` if one is unreadable.
        """
        text = self.editor.text()
        # With semicolons between the values, a comma may be the decimal mark.
        if ";" in text:
            parts = re.split(r"[;\s]+", text)
        # Without them, "0,5" could be a half or the two values 0 and 5.
        elif re.search(r"(?<![\d.])0,\d", text):
            raise InputError("use a decimal point, and a space after each comma")
        else:
            parts = re.split(r"[,\s]+", text)
        return tuple(parse_number(part) for part in parts if part)

    def _format(self, value: tuple[float, ...]) -> str:
        return " ".join(map(exact, value))


class OptionalField(TypedField[float | None]):
    """A field for a number, which may be left blank."""

    def value(self) -> float | None:
        return parse_number(self.editor.text()) if self.editor.text().strip() else None

    def _format(self, value: float | None) -> str:
        return "" if value is None else exact(value)


class GridEditor(QWidget):
    """A grid and a start for each parameter.

    An edit calls `set_grid` or `set_start`, with the parameter's key and the new value.
    """

    def __init__(
        self,
        set_grid: Callable[[str, tuple[float, ...]], None],
        set_start: Callable[[str, float | None], None],
        after: QWidget,
    ) -> None:
        """Begin with no rows. The fields will follow `after` in the order of the Tab key."""
        super().__init__()
        self._set_grid = set_grid
        self._set_start = set_start
        self._after = after
        self._built_for: object = None
        """The parameters that the rows were made for. They are made again only if those change."""
        self.grids: dict[str, GridField] = {}
        self.starts: dict[str, OptionalField] = {}
        self._layout = QGridLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setHorizontalSpacing(5)
        self._layout.setColumnStretch(1, 1)

    def show_design(self, project: Project, design: Design, random_start: bool) -> None:
        """Show the grids and the starts for this design. A random start has no values to show."""
        parameters = {key: design.tunable[key] for key in values_of(design)}
        without_effect = design.without_effect()
        if self._built_for != (parameters, without_effect):
            self._built_for = (parameters, without_effect)
            self._build(parameters, without_effect)
        start = given_start(project, design)
        for key, grid in grids_of(project, design).items():
            self.grids[key].set_value(grid)
            self.starts[key].set_value(None if random_start else start[key])
            self.starts[key].setEnabled(len(grid) > 1 and not random_start)

    def _build(self, parameters: dict[str, Parameter], without_effect: tuple[str, ...]) -> None:
        """Replace the rows by one for each of these parameters, under a row of headings."""
        clear(self._layout)
        self.grids = {}
        self.starts = {}
        tight = len(parameters) > _ROOMY_ROWS
        self._layout.setVerticalSpacing(2 if tight else 5)
        for column, text in enumerate(("", "Values to try", "Start")):
            self._layout.addWidget(label(text, "caption", wrap=False), 0, column)
        previous = self._after
        for row, (key, parameter) in enumerate(parameters.items(), 1):
            self._add_row(row, key, parameter, has_effect=key not in without_effect, tight=tight)
            for field in (self.grids[key], self.starts[key]):
                self.setTabOrder(previous, field.editor)
                previous = field.editor

    def _add_row(
        self, row: int, key: str, parameter: Parameter, has_effect: bool, tight: bool
    ) -> None:
        """Add a parameter's name, the field for its grid, and the field for its start."""
        tip = f"{parameter.meaning} {_GRID_TIP if has_effect else _NO_EFFECT_TIP}"
        grid = GridField(f"Grid of {parameter.label}", tip, partial(self._set_grid, key))
        grid.setEnabled(has_effect)
        start = OptionalField(
            f"Start of {parameter.label}", _START_TIP, partial(self._set_start, key)
        )
        start.setFixedWidth(70 if tight else 62)
        self.grids[key] = grid
        self.starts[key] = start

        caption = label(parameter.label, wrap=False)
        caption.setToolTip(grid.toolTip())
        for column, widget in enumerate((caption, grid, start)):
            self._layout.addWidget(widget, row, column, Qt.AlignmentFlag.AlignTop)
        # The start's own column is too narrow for its error, which goes under the grid instead.
        grid_layout = grid.layout()
        if grid_layout is not None:
            grid_layout.addWidget(start.error)
        for field in (grid, start):
            field.caption.hide()
            field.editor.setStyleSheet(_TIGHT if tight else "")
        grid.editor.ensurePolished()
        caption.setFixedHeight(grid.editor.sizeHint().height())
