"""The grid's factors, a card for each."""

from functools import partial
from string import ascii_uppercase

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from poblrm import editing, limits
from poblrm.values import unique_name
from poblrm_gui.pages.design.levels import Levels
from poblrm_gui.pages.design.section import Editor, Section, field_row, reveal
from poblrm_gui.widgets.fields import TextField
from poblrm_gui.widgets.layout import Card, button, column
from poblrm_gui.widgets.text import no_mnemonic

_ROLES = ("across", "upwards", "panels", "panels")


class Factors(Section):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.cards = [FactorCard(editor, index) for index in range(limits.FACTORS)]
        self.add = button(
            "Add a factor",
            self._add,
            tip="A drug, a schedule or anything else whose levels rise in toxicity. Up to four.",
        )
        self.fill(column(*self.cards, self.add, None))

    def refresh(self) -> None:
        count = len(self.project.grid.factors)
        for card in self.cards[:count]:
            card.refresh()
        for card in self.cards:
            card.setVisible(card.index < count)
        self.add.setVisible(count < limits.FACTORS)

    def _add(self) -> None:
        taken = [factor.name for factor in self.project.grid.factors]
        name = unique_name(f"Drug {ascii_uppercase[len(taken)]}", taken)
        change = partial(editing.add_factor, self.project, name, ("1", "2"))
        if self.editor.attempt(change, "Add a factor"):
            field = self.cards[len(taken)].name
            field.setFocus()
            field.editor.selectAll()
            reveal(self.cards[len(taken)])


class FactorCard(Section):
    def __init__(self, editor: Editor, index: int) -> None:
        super().__init__(editor)
        self.index = index
        self.name = TextField("Name", "Such as a drug's name, or Schedule.", self._rename)
        self.unit = TextField("Unit", "Follows each level, such as mg.", self._set_unit)
        self.levels = Levels(editor, index)
        self.remove = button("Remove", self._choose_level, "quiet", "Remove this factor.")
        self.remove.setAccessibleName(f"Remove factor {index + 1}")
        names = field_row(self.name, self.unit, first=2)
        card = Card(f"Factor {index + 1} ({_ROLES[index]})", names, self.levels)
        card.header.addWidget(self.remove)
        self.fill(column(card))

    def refresh(self) -> None:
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

    def _choose_level(self) -> None:
        """Only one level's combinations can remain. Ask which, if they differ in anything."""
        project, factor = self.project, self.project.grid.factors[self.index]
        differ = project.scenarios or project.conduct.cohorts or project.grid.left_out
        if not differ or len(factor.levels) == 1:
            self._remove(project.grid.cells[project.trial.start - 1][self.index])
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for level in range(len(factor.levels)):
            text = f"Keep the combinations with {factor.name} {factor.label(level)}"
            menu.addAction(no_mnemonic(text), partial(self._remove, level))
        menu.popup(self.remove.mapToGlobal(self.remove.rect().bottomLeft()))

    def _remove(self, keep: int) -> None:
        change = partial(editing.remove_factor, self.project, self.index, keep)
        self.editor.attempt(change, "Remove a factor")
