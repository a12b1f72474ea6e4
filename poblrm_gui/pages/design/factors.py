"""The list of the grid's factors on the Design page's first tab, with a card for each.

A *factor* is a drug or a schedule whose dose can be changed. It has a name, a unit, and levels from
least to most toxic.

The `editor` is the Design page, and the `editing` functions return a changed copy of the project.
`editor.apply` makes that copy the open project, as a step that can be undone. `editor.attempt`
first calls a function to make the copy, and shows any `InputError` on the page.
"""

from functools import partial
from string import ascii_uppercase

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from poblrm import editing, limits
from poblrm.values import unique_name
from poblrm_gui.pages.design.focus import reveal
from poblrm_gui.pages.design.levels import Levels
from poblrm_gui.pages.design.section import Editor, Section, field_row
from poblrm_gui.widgets.fields import TextField
from poblrm_gui.widgets.layout import STRETCH, Card, button, column
from poblrm_gui.widgets.text import no_mnemonic

# How each factor is laid out in the picture of the grid.
_DIRECTIONS = ("across", "upwards", "panels", "panels")


class Factors(Section):
    """A card for every factor that a grid can have, with the spare ones hidden."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.cards = [FactorCard(editor, index) for index in range(limits.FACTORS)]
        self.add = button(
            "Add a factor",
            self._add,
            tip="A drug, a schedule or anything else whose levels rise in toxicity. Up to four.",
        )
        self.fill(column(*self.cards, self.add, STRETCH))

    def refresh(self) -> None:
        """Show a card for each of the grid's factors."""
        count = len(self.project.grid.factors)
        for card in self.cards[:count]:
            card.refresh()
        for card in self.cards:
            card.setVisible(card.index < count)
        self.add.setVisible(count < limits.FACTORS)

    def _add(self) -> None:
        """Add a factor of two levels, and let the user type over its name."""
        names = [factor.name for factor in self.project.grid.factors]
        name = unique_name(f"Drug {ascii_uppercase[len(names)]}", names)
        change = partial(editing.add_factor, self.project, name, ("1", "2"))
        if self.editor.attempt(change, "Add a factor"):
            card = self.cards[len(names)]
            card.name.setFocus()
            card.name.editor.selectAll()
            reveal(card)


class FactorCard(Section):
    """The name, unit and levels of the factor at `index`, with a button to remove it."""

    def __init__(self, editor: Editor, index: int) -> None:
        super().__init__(editor)
        self.index = index
        self.name = TextField("Name", "Such as a drug's name, or Schedule.", self._rename)
        self.unit = TextField("Unit", "Follows each level, such as mg.", self._set_unit)
        self.levels = Levels(editor, index)
        self.remove = button("Remove", self._ask_to_remove, "quiet", "Remove this factor.")
        self.remove.setAccessibleName(f"Remove factor {index + 1}")
        names = field_row(self.name, self.unit, first=2)
        card = Card(f"Factor {index + 1} ({_DIRECTIONS[index]})", names, self.levels)
        card.header.addWidget(self.remove)
        self.fill(column(card))

    def refresh(self) -> None:
        """Show the factor. A grid's only factor cannot be removed."""
        factors = self.project.grid.factors
        self.name.set_value(factors[self.index].name)
        self.unit.set_value(factors[self.index].unit)
        self.levels.refresh()
        self.remove.setEnabled(len(factors) > 1)

    def _rename(self, name: str) -> None:
        change = editing.rename_factor(self.project, self.index, name)
        self.editor.apply(change, "Rename a factor")

    def _set_unit(self, unit: str) -> None:
        name = self.project.grid.factors[self.index].name
        change = editing.rename_factor(self.project, self.index, name, unit)
        self.editor.apply(change, "Change a unit")

    def _ask_to_remove(self) -> None:
        """Remove the factor, first asking which of its levels to keep if that matters.

        Only one level's combinations can remain. The choice matters if there are scenarios, cohorts
        or cells left out. Otherwise the starting combination's level is kept.
        """
        project = self.project
        factor = project.grid.factors[self.index]
        choice_matters = project.scenarios or project.conduct.cohorts or project.grid.left_out
        if not choice_matters or len(factor.levels) == 1:
            # Combinations are numbered from 1, and a cell has the index of a level for each factor.
            start_cell = project.grid.cells[project.trial.start - 1]
            self._remove(start_cell[self.index])
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for level in range(len(factor.levels)):
            text = f"Keep the combinations with {factor.name} {factor.label(level)}"
            menu.addAction(no_mnemonic(text), partial(self._remove, level))
        menu.popup(self.remove.mapToGlobal(self.remove.rect().bottomLeft()))

    def _remove(self, kept_level: int) -> None:
        change = partial(editing.remove_factor, self.project, self.index, kept_level)
        self.editor.attempt(change, "Remove a factor")
