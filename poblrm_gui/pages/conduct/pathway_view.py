"""The tab that answers "what if the next cohort has a DLT?" for every outcome at once."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Slot

from poblrm.conduct import Step, horizon, pathways
from poblrm.errors import InputError
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.pathway_tree import PathwayTree
from poblrm_gui.pages.conduct.view import View
from poblrm_gui.widgets.fields import ChoiceField, WholeField
from poblrm_gui.widgets.layout import add, button, form, row
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest, Workers

_KEY = (
    "Open a row to see the cohort after it, which follows the recommendation. "
    "A tie is settled by lot, just as it would be on the day."
)


class PathwayView(View):
    def __init__(self, workers: Workers, explore: Callable[[Sequence[Cohort]], object]) -> None:
        super().__init__()
        self._explore = explore
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._show_steps)
        self._latest.refused.connect(self._refuse)

    def build(self) -> None:
        assert self.advice
        self.first: ChoiceField[int] = ChoiceField(
            "If the next cohort is given",
            "The recommended combination, or another that the committee is considering.",
            lambda _: self._request(),
        )
        self.first.editor.show_whole()
        self.patients = WholeField(
            "Patients per cohort",
            "Evaluable patients in each future cohort, besides any planned share on the control.",
            lambda _: self._request(),
        )
        self.tree = PathwayTree(self.advice.project)
        self.status = label(role="caption")
        self.explore_button = button(
            "Open as what-if", self._open, tip="See the whole page as it would be after this row."
        )
        self.copy_button = button(
            "Copy", self.tree.copy, tip="Copy every pathway, a row for each, for a spreadsheet."
        )
        options = form(self.first, self.patients)
        options.setColumnStretch(0, 4)
        footer = row((self.status, 1), self.explore_button, self.copy_button)
        add(self.body, options, (self.tree, 1), footer)
        self.tree.currentItemChanged.connect(self._enable)

    def present(self, advice: Advice) -> None:
        # A hidden tab is not redrawn, so what it asked for must not arrive.
        self._latest.cancel()
        super().present(advice)

    def draw(self, advice: Advice) -> None:
        project, _, found, _ = advice
        self.first.set_choices((arm, wording.brief(project, arm)) for arm in project.arms)
        advised = found.combination if found and not found.stop else None
        self.first.set_value(-1 if advised is None else advised)
        self.patients.editor.setModified(False)
        self.patients.set_value(project.trial.cohort_size)
        self._request()

    def _request(self) -> None:
        """Raises `InputError` if the cohort size cannot be read."""
        assert self.advice
        self._latest.cancel()
        self._show_steps(())
        project, _, found, _ = self.advice
        self.status.setText("")
        if found and self.first.editor.currentIndex() < 0:
            why = "No combination is advised yet" if found.waits else "The trial has ended"
            self.status.setText(f"{why}. Choose a combination to look further.")
        elif found:
            first, size = self.first.value(), self.patients.value()
            ahead = max(1, horizon(project.trial, size))
            self._latest.request(partial(pathways, project, ahead, first=first, size=size))
            self.status.setText("Computing…")

    @Slot(object)
    def _show_steps(self, steps: Sequence[Step]) -> None:
        assert self.advice
        self.tree.show_steps(self.advice.project, steps, supposed=self.advice.supposed)
        self.status.setText(_KEY)
        self._enable()

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.status.setText(sentence(str(error)))
        self.patients.show_error(error)

    def _enable(self) -> None:
        self.explore_button.setEnabled(bool(self.tree.route))
        self.copy_button.setEnabled(bool(self.tree.steps))

    def _open(self) -> None:
        try:
            self._explore([step.cohort for step in self.tree.route])
        except InputError as error:
            self.status.setText(sentence(error.problems[0].cause))
