"""One ordering: its name, its weight and its order, typed or dragged."""

from functools import partial

from PySide6.QtCore import Slot

from poblrm import editing
from poblrm.errors import InputError
from poblrm.grid import Factor, Grid
from poblrm_gui.pages.design.list_fields import OrderField
from poblrm_gui.pages.design.order_list import OrderList
from poblrm_gui.pages.design.section import Editor, Section, field_row
from poblrm_gui.widgets.fields import NumberField, TextField
from poblrm_gui.widgets.layout import Card, button, column, row
from poblrm_gui.widgets.text import label

_LONGEST_LABEL = 36


class OrderingForm(Section):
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
        moves = row((label("Drag to reorder", "caption"), 1), self.earlier, self.later, spacing=2)
        self.fill(column(Card("Selected ordering", names, self.order, (self.list, 1), moves)))

    def refresh(self) -> None:
        ordering, grid = self.project.orderings[self.index], self.project.grid
        self.name.set_value(ordering.name)
        self.weight.set_value(ordering.prior)
        self.order.set_value(ordering.order)
        labels = _short_labels(grid)
        self.list.set_rows(
            [(f"{each}:  {labels[each - 1]}", grid.label(each)) for each in ordering.order]
        )

    def _set(self, key: str, value: object) -> bool:
        change = editing.change_item(self.project, "orderings", self.index, **{key: value})
        return self.editor.apply(change, "Change an ordering")

    @Slot(int, int)
    def _move(self, source: int, target: int) -> None:
        order = list(self.project.orderings[self.index].order)
        order.insert(target, order.pop(source))
        try:
            if self._set("order", order):
                self.list.setCurrentRow(target)
        except InputError as error:
            self.order.show_error(error)


def _short_labels(grid: Grid) -> list[str]:
    """Without the factors' names, and then their units, where the doses would be cut off."""
    full = [grid.label(each + 1) for each in range(grid.size)]
    doses = [" + ".join(map(Factor.label, grid.factors, cell)) for cell in grid.cells]
    levels = [" + ".join(grid.levels_at(cell)) for cell in grid.cells]
    return next((each for each in (full, doses) if max(map(len, each)) <= _LONGEST_LABEL), levels)
