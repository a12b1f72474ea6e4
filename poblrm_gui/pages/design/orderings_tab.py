"""The second tab: the orderings, with the selected one as a path on the grid."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QHeaderView

from poblrm import editing, limits
from poblrm.grid import (
    Grid,
    Ordering,
    OrderScenario,
    all_orderings,
    count_orderings,
    prior_probabilities,
    standard_orderings,
)
from poblrm.project import Project, ordering_warnings
from poblrm_gui.figures.design import ordering_picture
from poblrm_gui.pages.design.coverage_strip import CoverageStrip, missed_picture
from poblrm_gui.pages.design.ordering_form import OrderingForm
from poblrm_gui.pages.design.ordering_owner import OrderingOwner
from poblrm_gui.pages.design.section import Change, Editor, Section, follow
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import Card, button, column, row
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest

_MOST_WARNINGS = 3


class OrderingsTab(Section):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._owner = editor = OrderingOwner(editor)
        self.owner: ChoiceField[str | None] = ChoiceField(
            "Of", "A design can have orderings of its own, in place of the project's.", self._turn
        )
        self.owner.caption.hide()
        self._shown: tuple[Ordering, ...] = ()
        self._owners: list[str] = []
        self._counted: Grid | None = None
        self.table = Table("Orderings")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.table.row_selected.connect(self._select)
        self.form = OrderingForm(editor)
        self.grid = DoseGrid("The selected ordering on the grid", selectable=False)
        self.add = button("Add", self._add, "quiet", "Add an ordering that is not listed yet.")
        self.copy = button("Duplicate", self._copy, "quiet")
        self.delete = button("Delete", self._delete, "quiet")
        self.standard = button(
            "",
            partial(self._replace, standard_orderings),
            tip="Replace the list by a small set that has every pair of unknown order both ways.",
        )
        self.every = button(
            "",
            partial(self._replace, all_orderings),
            tip="Replace the list by every ordering that the grid allows, equally weighted.",
        )
        self.count, self.warnings = label(role="caption"), Notice()
        listing = Card(
            "Orderings", self.owner, (self.table, 1), self.count, row(self.standard, self.every)
        )
        for each in (self.add, self.copy, self.delete):
            listing.header.addWidget(each)
        listing.header.setSpacing(0)
        listing.setFixedWidth(310)
        self.form.setFixedWidth(340)
        self.key, self.coverage = label(role="caption"), CoverageStrip(editor)
        self.coverage.missed_requested.connect(self._show_missed)
        self._path = Card("Path", (self.grid, 1), self.key)
        cards = row(listing, self.form, (self._path, 1))
        self.fill(column((cards, 1), self.coverage, self.warnings))
        self._counter = Latest(editor.workers, self)
        self._counter.succeeded.connect(self._show_count)

    @property
    def project(self) -> Project:
        return self._owner.project

    def refresh(self) -> None:
        owners = [(name, f'Those of "{name}"') for name in self._owner.owners]
        self.owner.set_choices([(None, "The project's"), *owners])
        self.owner.setVisible(bool(owners))
        # A list that has just come into use, as after an optimisation, is the one to see.
        name = self.project.running_design.name
        if name in self._owner.owners and name not in self._owners:
            self.owner.set_value(name)
        self._owners = self._owner.owners
        self._owner.name = self.owner.value()
        orderings, grid = self.project.orderings, self.project.grid
        index = follow(self.form.index, self._shown, orderings)
        self._shown = orderings
        shares = map(numbers.percent, prior_probabilities(orderings))
        self.table.set_rows(
            ["Name", "Prior"],
            zip((each.name for each in orderings), shares, strict=True),
            tips={"Prior": "The ordering's share of the prior weights."},
        )
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._select(index)
        self.coverage.refresh()
        self.delete.setEnabled(len(orderings) > 1)
        causes = self.editor.checks.of_orderings
        if self._owner.name:
            causes = [sentence(each.cause) for each in ordering_warnings(self.project)]
        more = [f"And {len(causes) - _MOST_WARNINGS:,} more."] * (len(causes) > _MOST_WARNINGS)
        self.warnings.say("\n".join(causes[:_MOST_WARNINGS] + more), "warning")
        if grid != self._counted:
            self._counted = grid
            self.standard.setText(f"Standard set ({len(standard_orderings(grid))})")
            self._offer_all("Counting the orderings…", None)
            self._counter.request(partial(count_orderings, grid))

    def _turn(self, name: str | None) -> None:
        self.refresh()

    @Slot(int)
    def _select(self, index: int) -> None:
        ordering = self.project.orderings[index]
        self.form.index = index
        self.table.select_row(index)
        self.form.refresh()
        self.grid.show_picture(ordering_picture(self.project, ordering))
        self._path.title.setText(ordering.name)
        self.key.setText("Discs give the rank, from least toxic. Corners give the number.")

    @Slot(object)
    def _show_missed(self, missed: OrderScenario) -> None:
        # With no row current, a click on any row brings its path back.
        self.table.select_row(-1)
        self.grid.show_picture(missed_picture(self.project.grid, missed))
        self._path.title.setText("A missed order-scenario")
        self.key.setText(missed.text(self.project.grid))

    @Slot(object)
    def _show_count(self, count: int | None) -> None:
        if count is None:
            self._offer_all("The grid allows too many orderings to count.", None)
            return
        shown = numbers.counted(count, "ordering") if count < 1e15 else f"{count:.1e} orderings"
        if count > limits.ORDERINGS:
            self._offer_all(f"The grid allows {shown}: too many to use them all.", None)
        else:
            self._offer_all(f"The grid allows {shown}.", count)

    def _offer_all(self, words: str, count: int | None) -> None:
        self.count.setText(words)
        self.every.setText("All" if count is None else f"All ({count:,})")
        self.every.setEnabled(count is not None)

    def _add(self) -> None:
        if self._owner.attempt(partial(editing.add_ordering, self.project), "Add an ordering"):
            self._select(len(self.project.orderings) - 1)

    def _copy(self) -> None:
        index = self.form.index
        change = partial(editing.copy_item, self.project, "orderings", index)
        if self._owner.attempt(change, "Duplicate an ordering"):
            self._select(index + 1)

    def _delete(self) -> None:
        change = partial(editing.delete_items, self.project, "orderings", [self.form.index])
        self._owner.attempt(change, "Delete an ordering")

    def _replace(self, make: Callable[[Grid], tuple[Ordering, ...]]) -> None:
        def change() -> Change:
            return self.project.edit(orderings=make(self.project.grid))

        self._owner.attempt(change, "Replace the orderings")
