"""The form for the selected ordering, in the middle of the Orderings tab.

An *ordering* lists all the combinations from least to most toxic. It has a name and a prior weight,
and its order can be typed as numbers or dragged in a list.

The `editor` is the Design page, and the `editing` functions return a changed copy of the project.
`editor.apply` makes that copy the open project, as a step that can be undone.
"""

from functools import partial

from PySide6.QtCore import Slot

from poblrm import editing
from poblrm.errors import InputError
from poblrm.grid import Cell, Grid
from poblrm_gui.pages.design.list_fields import OrderField
from poblrm_gui.pages.design.order_list import Entry, OrderList
from poblrm_gui.pages.design.section import Editor, Section, field_row
from poblrm_gui.widgets.fields import NumberField, TextField
from poblrm_gui.widgets.layout import Card, button, column, row, stretched
from poblrm_gui.widgets.text import label

_LONGEST_LABEL = 36
"""About so many characters fit in a row of the list."""


class OrderingForm(Section):
    """The fields of one of the project's orderings. Set `index`, and then call `refresh`."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.index = 0
        self.name = TextField("Name", apply=partial(self._set, "name"))
        self.weight = NumberField(
            "Prior weight",
            "How plausible this ordering is before the trial. Only the ratios of weights matter.",
            partial(self._set, "prior"),
        )
        self.order = OrderField(
            "Combinations, from least to most toxic",
            "The numbers in the corners of the grid's cells, with spaces or commas between them.",
            partial(self._set, "order"),
        )
        self.list = OrderList("Combinations, from least to most toxic")
        self.list.move_requested.connect(self._move)
        self.earlier = button(
            "↑ Earlier", partial(self.list.step, -1), "quiet", "Or press Alt+Up in the list."
        )
        self.later = button(
            "↓ Later", partial(self.list.step, 1), "quiet", "Or press Alt+Down in the list."
        )
        names = field_row(self.name, self.weight, first=2)
        moves = row(
            stretched(label("Drag to reorder", "caption")), self.earlier, self.later, spacing=2
        )
        self.fill(column(Card("Selected ordering", names, self.order, stretched(self.list), moves)))

    def refresh(self) -> None:
        """Show the ordering at `index`, in the fields and in the list."""
        ordering = self.project.orderings[self.index]
        grid = self.project.grid
        self.name.set_value(ordering.name)
        self.weight.set_value(ordering.prior)
        self.order.set_value(ordering.order)
        labels = _short_labels(grid)
        entries = [
            Entry(f"{combination}:  {labels[combination - 1]}", tip=grid.label(combination))
            for combination in ordering.order
        ]
        self.list.set_rows(entries)

    def _set(self, key: str, value: object) -> bool:
        """Change one of the ordering's values, and return whether the project changed."""
        change = editing.change_item(self.project, "orderings", self.index, **{key: value})
        return self.editor.apply(change, "Change an ordering")

    @Slot(int, int)
    def _move(self, source: int, target: int) -> None:
        """Move a combination to another row. An order that contradicts the grid is refused."""
        order = list(self.project.orderings[self.index].order)
        order.insert(target, order.pop(source))
        try:
            if self._set("order", order):
                self.list.setCurrentRow(target)
        except InputError as error:
            self.order.show_error(error)


def _short_labels(grid: Grid) -> list[str]:
    """Return a label for each combination, in the fullest form in which they all fit the list.

    The forms are "Drug A 200 mg + Drug B 10 mg", "200 mg + 10 mg" and "200 + 10".
    """
    with_names = [grid.label(combination) for combination in range(1, grid.size + 1)]
    with_units = [_doses(grid, cell) for cell in grid.cells]
    for labels in (with_names, with_units):
        if max(len(text) for text in labels) <= _LONGEST_LABEL:
            return labels
    return [" + ".join(grid.levels_at(cell)) for cell in grid.cells]


def _doses(grid: Grid, cell: Cell) -> str:
    pairs = zip(grid.factors, cell, strict=True)
    return " + ".join(factor.label(level) for factor, level in pairs)
