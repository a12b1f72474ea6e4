"""The Design page's third tab: the designs, each a method with its prior and its rules.

A project can hold several designs, and the tab shows one at a time: its model's form on the left,
its prior in the middle, and its rules on the right. Warnings about it go underneath.

The warnings come from trying each design on a few made-up trials, in the background. The *verdict*
is the line that says whether that is still going on, or found nothing. The *default* design is the
first in the list.

The `editor` is the Design page, and the `editing` functions return a changed copy of the project.
`editor.apply` makes that copy the open project, as a step that can be undone. `editor.attempt`
first calls a function to make the copy, and shows any `InputError` on the page.
"""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QPushButton

from poblrm import editing
from poblrm.methods import Design
from poblrm_gui.pages.design.design_form import DesignForm
from poblrm_gui.pages.design.focus import chain_focus
from poblrm_gui.pages.design.method_menu import MethodMenu, listed_methods
from poblrm_gui.pages.design.prior_panel import PriorPanel
from poblrm_gui.pages.design.section import Editor, Section, index_to_select
from poblrm_gui.pages.design.selected_design import SelectedDesign
from poblrm_gui.pages.shortfall import ShortfallNotice
from poblrm_gui.widgets.fields import ChoiceField, TextField
from poblrm_gui.widgets.layout import STRETCH, Card, button, column, panel, row, scrolled, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import label, tooltip

# The widths of the left and the right column, in pixels.
_MODEL_WIDTH = 370
_RULES_WIDTH = 290
_VERDICT_TIP = (
    "Each design is tried on made-up cohorts, to see whether it can get stuck without a DLT, "
    "escalate straight after a toxic cohort or stop too readily. This is no proof: simulate it too."
)


class DesignsTab(Section):
    """The list of designs with its buttons, over the forms of the selected one."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._shown: tuple[Design, ...] = ()
        self.selected = SelectedDesign(editor)
        self.design_list: ChoiceField[int] = ChoiceField(
            "Design", "A project can hold several designs, to compare them.", self._select
        )
        self.design_list.caption.hide()
        self.add = QPushButton("Add a design…")
        self.add.clicked.connect(self._offer_models)
        self._models = MethodMenu(self, self._add)
        self.copy = button("Duplicate", self._copy)
        self.delete = button("Delete", self._delete)
        self.make_default = button(
            "Make default",
            self._make_default,
            tip="Put this design first. The first is used wherever no other is chosen.",
        )

        self.name = TextField("Name", apply=partial(self.selected.set, ("name",)))
        tip = "\n".join(f"{each.short_name}: {each.summary}." for each in listed_methods().values())
        models = [(model, method.short_name) for model, method in listed_methods().items()]
        self.model = ChoiceField("Model", tip, self._set_model, models)
        self.form = DesignForm(self.selected, "estimation and choice")
        self.rules = DesignForm(self.selected, "the single rules")
        self.shortfall = ShortfallNotice(editor.apply)
        self.prior = PriorPanel(self.selected)
        self.warnings = Notice()
        self.verdict = label(role="caption", wrap=False)
        self.verdict.setToolTip(tooltip(_VERDICT_TIP))

        self._lay_out()
        for form in (self.form, self.rules):
            form.more.clicked.connect(self.refresh)
        editor.checks.changed.connect(self._show_warnings)

    def _lay_out(self) -> None:
        """Put the toolbar over the three columns, and the notices under them."""
        names = Card("", self.name, self.model)
        left = scrolled(panel(column(names, self.form, STRETCH)))
        right = scrolled(panel(column(self.rules, STRETCH)))
        self.design_list.setFixedWidth(_MODEL_WIDTH)
        left.setFixedWidth(_MODEL_WIDTH)
        right.setFixedWidth(_RULES_WIDTH)
        toolbar = row(
            self.design_list,
            self.add,
            self.copy,
            self.delete,
            self.make_default,
            STRETCH,
            self.verdict,
        )
        columns = row(left, stretched(self.prior), right)
        self.fill(column(toolbar, stretched(columns), self.shortfall, self.warnings))

    def refresh(self) -> None:
        """Show the design that was just edited, or else the one that was selected."""
        designs = self.project.designs
        index = index_to_select(self.selected.index, self._shown, designs)
        self._shown = designs
        self._select(index)

    def _select(self, index: int) -> None:
        """Select a design, and show it in every part of the tab."""
        self.selected.index = index
        design = self.selected.design
        setup = self.project.setup(design)
        self.name.set_value(design.name)
        self.model.set_value(design.model)
        self.form.present(design.form(setup))
        self.rules.present(design.rules.form(setup))
        self.prior.refresh()
        self.shortfall.present(self.project, design)
        chain_focus(self.design_list, self)
        self.delete.setEnabled(len(self._shown) > 1)
        self.make_default.setEnabled(index > 0)
        self._show_warnings()

    @Slot()
    def _show_warnings(self) -> None:
        """Show the selected design's warnings, and count each design's in the list."""
        if self._shown != self.project.designs:
            # The tab is out of date, and will come back here when it is refreshed.
            return
        # The list must not change while the user has it open.
        if not self.design_list.editor.view().isVisible():
            entries = [self._list_entry(design) for design in self._shown]
            self.design_list.set_choices(enumerate(entries))
            self.design_list.set_value(self.selected.index)
        checks = self.editor.checks
        design = self.selected.design
        warnings = checks.of_design(design.name)
        self.warnings.say("\n".join(warnings), "warning")
        if not checks.has_tried(design):
            self.verdict.setText("Trying the design…")
        elif warnings:
            self.verdict.setText("")
        else:
            self.verdict.setText("No stuck or rash behaviour found.")

    def _list_entry(self, design: Design) -> str:
        """Return a design's text in the list, such as "POBLRM (default, 1 warning)"."""
        remarks = []
        if design is self._shown[0] and len(self._shown) > 1:
            remarks.append("default")
        if self.project.conduct.cohorts and design == self.project.running_design:
            remarks.append("in use")
        warnings = self.editor.checks.of_design(design.name)
        if warnings:
            remarks.append(counted(len(warnings), "warning"))
        return f"{design.name} ({', '.join(remarks)})" if remarks else design.name

    @Slot()
    def _offer_models(self) -> None:
        self._models.follow(self.project)
        self._models.popup(self.add.mapToGlobal(self.add.rect().bottomLeft()))

    def _add(self, model: str) -> None:
        if self.editor.attempt(partial(editing.add_design, self.project, model), "Add a design"):
            self._select(len(self.project.designs) - 1)

    def _set_model(self, model: str) -> None:
        change = editing.change_model(self.project, self.selected.index, model)
        self.editor.apply(change, "Change the model")

    def _copy(self) -> None:
        index = self.selected.index
        change = partial(editing.copy_item, self.project, "designs", index)
        if self.editor.attempt(change, "Duplicate a design"):
            self._select(index + 1)

    def _delete(self) -> None:
        change = partial(editing.delete_items, self.project, "designs", [self.selected.index])
        self.editor.attempt(change, "Delete a design")

    def _make_default(self) -> None:
        change = partial(editing.move_item, self.project, "designs", self.selected.index, 0)
        self.editor.attempt(change, "Change the default design")
