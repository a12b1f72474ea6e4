"""The third tab: the designs, each with its model, its prior and its rules."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QMenu, QPushButton

from poblrm import editing
from poblrm.methods import METHODS, Design
from poblrm_gui.pages.design.chosen import Chosen
from poblrm_gui.pages.design.design_form import DesignForm
from poblrm_gui.pages.design.prior_panel import PriorPanel
from poblrm_gui.pages.design.section import Editor, Section, chain_focus, field_row, follow
from poblrm_gui.pages.shortfall import ShortfallNotice
from poblrm_gui.widgets.fields import ChoiceField, TextField
from poblrm_gui.widgets.layout import Card, button, column, panel, row, scrolled
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import label, tooltip

_TRIED = (
    "Each design is tried on made-up cohorts, to see whether it can get stuck without a DLT, "
    "escalate straight after a toxic cohort or stop too readily. This is no proof: simulate it too."
)


class DesignsTab(Section):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._shown: tuple[Design, ...] = ()
        self.chosen = Chosen(editor)
        self.chooser: ChoiceField[int] = ChoiceField(
            "Design", "A project can hold several designs, to compare them.", self._select
        )
        self.chooser.caption.hide()
        self.add = QPushButton("Add a design…")
        self.add.clicked.connect(self._offer_models)
        self._models = QMenu(self)
        models = [(model, method.short_name) for model, method in METHODS.items()]
        for model, name in models:
            self._models.addAction(name, partial(self._add, model))
        self.copy = button("Duplicate", self._copy)
        self.delete = button("Delete", self._delete)
        self.make_default = button(
            "Make default",
            self._make_default,
            tip="Put this design first. The first is used wherever no other is chosen.",
        )
        self.name = TextField("Name", apply=partial(self.chosen.set, ("name",)))
        tip = "\n".join(f"{each.short_name}: {each.summary}." for each in METHODS.values())
        self.model = ChoiceField("Model", tip, self._set_model, models)
        self.form, self.rules = (
            DesignForm(self.chosen, "estimation and choice"),
            DesignForm(self.chosen, "the single rules"),
        )
        self.shortfall = ShortfallNotice(editor.apply)
        self.prior, self.warnings = PriorPanel(self.chosen), Notice()
        names = Card("Model", field_row(self.name, self.model, first=2))
        left = scrolled(panel(column(names, self.form, None)))
        right = scrolled(panel(column(self.rules, None)))
        for widget, width in ((self.chooser, 370), (left, 370), (right, 290)):
            widget.setFixedWidth(width)
        self.verdict = label(role="caption", wrap=False)
        self.verdict.setToolTip(tooltip(_TRIED))
        buttons = (self.add, self.copy, self.delete, self.make_default)
        tools = row(self.chooser, *buttons, None, self.verdict)
        cards = row(left, (self.prior, 1), right)
        self.fill(column(tools, (cards, 1), self.shortfall, self.warnings))
        for form in (self.form, self.rules):
            form.more.clicked.connect(self.refresh)
        editor.checks.changed.connect(self._show_warnings)

    def refresh(self) -> None:
        designs = self.project.designs
        index = follow(self.chosen.index, self._shown, designs)
        self._shown = designs
        self._select(index)

    def _select(self, index: int) -> None:
        self.chosen.index = index
        design, setup = self.chosen.design, self.project.setup(self.chosen.design)
        self.name.set_value(design.name)
        self.model.set_value(design.model)
        self.form.present(design.form(setup))
        self.rules.present(design.rules.form(setup))
        self.prior.refresh()
        self.shortfall.present(self.project, design)
        chain_focus(self.chooser, self)
        self.delete.setEnabled(len(self._shown) > 1)
        self.make_default.setEnabled(index > 0)
        self._show_warnings()

    @Slot()
    def _show_warnings(self) -> None:
        if self._shown != self.project.designs:
            return
        if not self.chooser.editor.view().isVisible():
            self.chooser.set_choices(enumerate(map(self._describe, self._shown)))
            self.chooser.set_value(self.chosen.index)
        checks, design = self.editor.checks, self.chosen.design
        causes = checks.of_design(design.name)
        self.warnings.say("\n".join(causes), "warning")
        verdict = "" if causes else "No stuck or rash behaviour found."
        self.verdict.setText(verdict if checks.has_tried(design) else "Trying the design…")

    def _describe(self, design: Design) -> str:
        project, warnings = self.project, len(self.editor.checks.of_design(design.name))
        marks = {
            "default": design is self._shown[0] and len(self._shown) > 1,
            "in use": bool(project.conduct.cohorts) and design == project.running_design,
            counted(warnings, "warning"): warnings > 0,
        }
        words = ", ".join(mark for mark, applies in marks.items() if applies)
        return f"{design.name} ({words})" if words else design.name

    @Slot()
    def _offer_models(self) -> None:
        self._models.popup(self.add.mapToGlobal(self.add.rect().bottomLeft()))

    def _add(self, model: str) -> None:
        if self.editor.attempt(partial(editing.add_design, self.project, model), "Add a design"):
            self._select(len(self.project.designs) - 1)

    def _set_model(self, model: str) -> None:
        change = editing.change_model(self.project, self.chosen.index, model)
        self.editor.apply(change, "Change the model")

    def _copy(self) -> None:
        index = self.chosen.index
        change = partial(editing.copy_item, self.project, "designs", index)
        if self.editor.attempt(change, "Duplicate a design"):
            self._select(index + 1)

    def _delete(self) -> None:
        change = partial(editing.delete_items, self.project, "designs", [self.chosen.index])
        self.editor.attempt(change, "Delete a design")

    def _make_default(self) -> None:
        change = partial(editing.move_item, self.project, "designs", self.chosen.index, 0)
        self.editor.attempt(change, "Change the default design")
