"""Each parameter's grid and start. They are part of the project."""

import re
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from poblrm.errors import InputError
from poblrm.methods import Design, every_parameter
from poblrm.project import Project
from poblrm.tuning import given_start, grids_of, values_of
from poblrm_gui.widgets.fields import TypedField
from poblrm_gui.widgets.layout import clear
from poblrm_gui.widgets.numbers import exact, parse_number
from poblrm_gui.widgets.text import label

_ROOMY_ROWS = 8
_TIGHT = "QLineEdit { padding: 1px 4px; min-height: 0; }"
_GRID_TIP = "Type the values to try. One value fixes it, and a blank brings back the default."
_START_TIP = "Where the cyclic search starts. A blank brings back the design's own value."
_IDLE_TIP = "It cancels out of every decision of this design, and so is not searched."


class GridField(TypedField[tuple[float, ...]]):
    def value(self) -> tuple[float, ...]:
        text = self.editor.text()
        # With semicolons between the values, a comma may be the decimal mark.
        if ";" not in text and re.search(r"(?<![\d.])0,\d", text):
            raise InputError("use a decimal point, and a space after each comma")
        parts = re.split(r"[;\s]+" if ";" in text else r"[,\s]+", text)
        return tuple(map(parse_number, filter(None, parts)))

    def _format(self, value: tuple[float, ...]) -> str:
        return " ".join(map(exact, value))


class OptionalField(TypedField[float | None]):
    def value(self) -> float | None:
        return parse_number(self.editor.text()) if self.editor.text().strip() else None

    def _format(self, value: float | None) -> str:
        return "" if value is None else exact(value)


class GridEditor(QWidget):
    def __init__(
        self,
        set_grid: Callable[[str, tuple[float, ...]], None],
        set_start: Callable[[str, float | None], None],
        after: QWidget,
    ) -> None:
        """The fields follow `after` in the order of the Tab key."""
        super().__init__()
        self._set_grid, self._set_start, self._after = set_grid, set_start, after
        self._built: object = None
        self.grids: dict[str, GridField] = {}
        self.starts: dict[str, OptionalField] = {}
        self._layout = QGridLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setHorizontalSpacing(5)
        self._layout.setColumnStretch(1, 1)

    def show_design(self, project: Project, design: Design, random_start: bool) -> None:
        keys, idle = tuple(values_of(design)), design.without_effect()
        if self._built != (keys, idle):
            self._built = (keys, idle)
            self._build(keys, idle)
        start = given_start(project, design)
        for key, grid in grids_of(project, design).items():
            self.grids[key].set_value(grid)
            self.starts[key].set_value(None if random_start else start[key])
            self.starts[key].setEnabled(len(grid) > 1 and not random_start)

    def _build(self, keys: tuple[str, ...], idle: tuple[str, ...]) -> None:
        clear(self._layout)
        self.grids, self.starts, previous = {}, {}, self._after
        tight = len(keys) > _ROOMY_ROWS
        self._layout.setVerticalSpacing(2 if tight else 5)
        for column, text in enumerate(("", "Values to try", "Start")):
            self._layout.addWidget(label(text, "caption", wrap=False), 0, column)
        for row, key in enumerate(keys, 1):
            _, name, meaning, *_ = every_parameter()[key]
            tip = f"{meaning} {_IDLE_TIP if key in idle else _GRID_TIP}"
            grid = self.grids[key] = GridField(f"Grid of {name}", tip, partial(self._set_grid, key))
            start = self.starts[key] = OptionalField(
                f"Start of {name}", _START_TIP, partial(self._set_start, key)
            )
            caption = label(name, wrap=False)
            caption.setToolTip(grid.toolTip())
            grid.setEnabled(key not in idle)
            start.setFixedWidth(70 if tight else 62)
            for column, widget in enumerate((caption, grid, start)):
                self._layout.addWidget(widget, row, column, Qt.AlignmentFlag.AlignTop)
            # The start's own column is too narrow for its error.
            if under := grid.layout():
                under.addWidget(start.error)
            for field in (grid, start):
                field.caption.hide()
                field.editor.setStyleSheet(_TIGHT if tight else "")
                self.setTabOrder(previous, field.editor)
                previous = field.editor
            grid.editor.ensurePolished()
            caption.setFixedHeight(grid.editor.sizeHint().height())
