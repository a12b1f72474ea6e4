"""The Design page's second tab: the orderings, with the selected one as a path on the grid.

An *ordering* lists all the combinations from least to most toxic. The tab edits the project's list
of them, or that of a design which has its own: such a design is called an *owner*.

An *order-scenario* is a combination on target, with the set of those that are less toxic. The
list's *coverage* is how many of them at least one of its orderings agrees with.
"""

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
from poblrm_gui.pages.design.orderings_editor import OrderingsEditor
from poblrm_gui.pages.design.section import Change, Editor, Section, index_to_select
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import Card, button, column, row, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest

_MOST_WARNINGS = 3
"""So many warnings are shown in full, and the rest are counted."""
# From here on, a count is written as a power of ten.
_HUGE_COUNT = 1e15


class OrderingsTab(Section):
    """The list of orderings, the selected one's form and path, and the list's coverage."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._orderings_editor = OrderingsEditor(editor)
        self.owner: ChoiceField[str | None] = ChoiceField(
            "Of",
            "A design can have orderings of its own, in place of the project's.",
            self._change_owner,
        )
        self.owner.caption.hide()
        self._shown: tuple[Ordering, ...] = ()
        self._known_owners: list[str] = []
        self._counted_grid: Grid | None = None
        self.table = Table("Orderings")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.table.row_selected.connect(self._select)
        self.form = OrderingForm(self._orderings_editor)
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
        self.count = label(role="caption")
        self.users = Notice()
        """Says which designs use the list, if the design in use does not."""
        self.warnings = Notice()
        list_card = self._list_card()
        self.form.setFixedWidth(340)
        self.key = label(role="caption")
        self.coverage = CoverageStrip(self._orderings_editor)
        self.coverage.missed_requested.connect(self._show_missed)
        self._path_card = Card("Path", stretched(self.grid), self.key)
        cards = row(list_card, self.form, stretched(self._path_card))
        self.fill(column(self.users, stretched(cards), self.coverage, self.warnings))
        self._counter = Latest(editor.workers, self)
        self._counter.succeeded.connect(self._show_count)

    def _list_card(self) -> Card:
        """Return the card at the left, with the table of orderings and its buttons."""
        card = Card(
            "Orderings",
            self.owner,
            stretched(self.table),
            self.count,
            row(self.standard, self.every),
        )
        for each in (self.add, self.copy, self.delete):
            card.header.addWidget(each)
        card.header.setSpacing(0)
        card.setFixedWidth(310)
        return card

    @property
    def project(self) -> Project:
        """The project, with the orderings that are being edited as its `orderings`."""
        return self._orderings_editor.project

    def refresh(self) -> None:
        """Show the chosen list of orderings, keeping the selection as far as can be."""
        self._show_owners()
        self._show_users()
        orderings = self.project.orderings
        index = index_to_select(self.form.index, self._shown, orderings)
        self._shown = orderings
        self._show_table(orderings)
        self._select(index)
        self.coverage.refresh()
        self.delete.setEnabled(len(orderings) > 1)
        self._show_warnings()
        self._count_orderings(self.project.grid)

    def _show_owners(self) -> None:
        """Offer the lists that there are to edit, and turn to the chosen one."""
        owners = self._orderings_editor.owners
        choices = [(name, f'Those of "{name}"') for name in owners]
        self.owner.set_choices([(None, "The project's"), *choices])
        self.owner.setVisible(bool(owners))
        # A list that has just come into use, as after an optimisation, is the one to see.
        in_use = self.project.running_design.name
        if in_use in owners and in_use not in self._known_owners:
            self.owner.set_value(in_use)
        self._known_owners = owners
        self._orderings_editor.design_name = self.owner.value()

    def _show_users(self) -> None:
        """Say whose list this is, if the design in use takes no list of orderings."""
        in_use = self.project.running_design
        if in_use.has_orderings:
            self.users.say("")
            return
        owner = self._orderings_editor.design_name
        sharing = [
            design.name
            for design in self.project.designs
            if design.has_orderings and not design.own_orderings
        ]
        users = [owner] if owner else sharing
        whose = f"This one is for {editing.quoted(users)}." if users else "No design uses this one."
        self.users.say(f'"{in_use.name}" needs no list of orderings. {whose}')

    def _show_table(self, orderings: tuple[Ordering, ...]) -> None:
        """List the orderings' names, each with its prior probability."""
        rows = [
            (ordering.name, numbers.percent(share))
            for ordering, share in zip(orderings, prior_probabilities(orderings), strict=True)
        ]
        tips = {"Prior": "The ordering's share of the prior weights."}
        self.table.set_rows(["Name", "Prior"], rows, tips=tips)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def _show_warnings(self) -> None:
        """Show the first few warnings about the list. The page has checked only the project's."""
        if self._orderings_editor.design_name:
            warnings = [sentence(each.cause) for each in ordering_warnings(self.project)]
        else:
            warnings = self.editor.checks.of_orderings
        lines = warnings[:_MOST_WARNINGS]
        if len(warnings) > _MOST_WARNINGS:
            lines.append(f"And {len(warnings) - _MOST_WARNINGS:,} more.")
        self.warnings.say("\n".join(lines), "warning")

    def _count_orderings(self, grid: Grid) -> None:
        """Start to count the orderings that a new grid allows, in a worker."""
        if grid != self._counted_grid:
            self._counted_grid = grid
            self.standard.setText(f"Standard set ({len(standard_orderings(grid))})")
            self._offer_all("Counting the orderings…", None)
            self._counter.request(partial(count_orderings, grid))

    def _change_owner(self, name: str | None) -> None:
        """Turn to another list of orderings. `refresh` reads which from the field."""
        self.refresh()

    @Slot(int)
    def _select(self, index: int) -> None:
        """Show one ordering, in the form and on the grid."""
        ordering = self.project.orderings[index]
        self.form.index = index
        self.table.select_row(index)
        self.form.refresh()
        self.grid.show_picture(ordering_picture(self.project, ordering))
        self._path_card.title.setText(ordering.name)
        self.key.setText("Discs give the rank, from least toxic. Corners give the number.")

    @Slot(object)
    def _show_missed(self, missed: OrderScenario) -> None:
        """Show on the grid a target, with the set below it, that no ordering has."""
        # With no row current, a click on any row brings its path back.
        self.table.select_row(-1)
        self.grid.show_picture(missed_picture(self.project.grid, missed))
        self._path_card.title.setText("A missed order-scenario")
        self.key.setText(missed.text(self.project.grid))

    @Slot(object)
    def _show_count(self, count: int | None) -> None:
        """Say how many orderings the grid allows, and offer them all if they are few enough."""
        if count is None:
            self._offer_all("The grid allows too many orderings to count.", None)
            return
        if count < _HUGE_COUNT:
            shown = numbers.counted(count, "ordering")
        else:
            shown = f"{count:.1e} orderings"
        if count > limits.ORDERINGS:
            self._offer_all(f"The grid allows {shown}: too many to use them all.", None)
        else:
            self._offer_all(f"The grid allows {shown}.", count)

    def _offer_all(self, words: str, count: int | None) -> None:
        """Show `words`, and offer the button for all `count` orderings, or disable it for None."""
        self.count.setText(words)
        self.every.setText("All" if count is None else f"All ({count:,})")
        self.every.setEnabled(count is not None)

    def _add(self) -> None:
        change = partial(editing.add_ordering, self.project)
        if self._orderings_editor.attempt(change, "Add an ordering"):
            self._select(len(self.project.orderings) - 1)

    def _copy(self) -> None:
        index = self.form.index
        change = partial(editing.copy_item, self.project, "orderings", index)
        if self._orderings_editor.attempt(change, "Duplicate an ordering"):
            self._select(index + 1)

    def _delete(self) -> None:
        change = partial(editing.delete_items, self.project, "orderings", [self.form.index])
        self._orderings_editor.attempt(change, "Delete an ordering")

    def _replace(self, make: Callable[[Grid], tuple[Ordering, ...]]) -> None:
        """Replace the list by the orderings that `make` gives for the grid."""

        def change() -> Change:
            return self.project.edit(orderings=make(self.project.grid))

        self._orderings_editor.attempt(change, "Replace the orderings")
