"""The Pathways tab, which answers "what if the next cohort has a DLT?" for every outcome at once.

A *pathway* is one run of outcomes for the next few cohorts, with the advice after each. The user
chooses the next cohort's combination and the cohort size, and the engine works out the tree of
pathways off the window's thread.

A DLT is a dose-limiting toxicity, and a *what-if* is a copy of the trial with supposed changes. The
base class calls `build` on the tab's first visit, and `draw` with each new recommendation.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Slot

from poblrm.conduct import Step, horizon, pathways
from poblrm.errors import InputError
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.tabs.pathway_tree import PathwayTree
from poblrm_gui.pages.conduct.tabs.view import View
from poblrm_gui.widgets.fields import ChoiceField, WholeField
from poblrm_gui.widgets.layout import add, button, form, row, stretched
from poblrm_gui.widgets.text import label, sentence
from poblrm_gui.workers import Latest, Workers

_CAPTION = (
    "Open a row to see the cohort after it, which follows the recommendation. "
    "A tie is settled by lot, just as it would be on the day."
)
_NO_ARM = -1
"""No arm has this number, so it leaves the list of combinations blank."""


class PathwayView(View):
    """The tab. `explore` opens a pathway's cohorts as a what-if, and may raise `InputError`."""

    def __init__(self, workers: Workers, explore: Callable[[Sequence[Cohort]], object]) -> None:
        super().__init__()
        self._explore = explore
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._show_steps)
        self._latest.refused.connect(self._show_refusal)

    def build(self) -> None:
        """Make the two fields, the tree, and the buttons under it."""
        assert self.situation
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
        self.tree = PathwayTree(self.situation.project)
        self.status = label(role="caption")
        self.explore_button = button(
            "Open as what-if",
            self._open_as_what_if,
            tip="See the whole page as it would be after this row.",
        )
        self.copy_button = button(
            "Copy", self.tree.copy, tip="Copy every pathway, a row for each, for a spreadsheet."
        )
        options = form(self.first, self.patients)
        options.setColumnStretch(0, 4)
        footer = row(stretched(self.status), self.explore_button, self.copy_button)
        add(self.body, options, stretched(self.tree), footer)
        self.tree.currentItemChanged.connect(self._enable_buttons)

    def present(self, situation: Situation) -> None:
        """Drop any pathways still being computed, and show the situation once the tab is seen."""
        # A hidden tab is not redrawn, so what it asked for must not arrive.
        self._latest.cancel()
        super().present(situation)

    def draw(self, situation: Situation) -> None:
        """Start from the advised combination and the planned size, and ask for their pathways."""
        project = situation.project
        recommendation = situation.recommendation
        self.first.set_choices((arm, wording.brief(project, arm)) for arm in project.arms)
        advised = recommendation.combination if recommendation and not recommendation.stop else None
        self.first.set_value(_NO_ARM if advised is None else advised)
        # A field that counts as modified would keep its typing.
        self.patients.editor.setModified(False)
        self.patients.set_value(project.trial.cohort_size)
        self._request()

    def _request(self) -> None:
        """Empty the tree, and ask for the pathways that the two fields describe.

        Raise `InputError` if the cohort size cannot be read.
        """
        assert self.situation
        project = self.situation.project
        recommendation = self.situation.recommendation
        self._latest.cancel()
        self._show_steps(())
        self.status.setText("")
        if recommendation is None:
            return
        if self.first.editor.currentIndex() < 0:
            why = "No combination is advised yet" if recommendation.waits else "The trial has ended"
            self.status.setText(f"{why}. Choose a combination to look further.")
            return
        first = self.first.value()
        size = self.patients.value()
        # The horizon is how many cohorts can be followed without too many pathways. If it is 0, one
        # is still asked for, and any refusal by the engine is shown.
        cohorts_ahead = max(1, horizon(project.trial, size))
        self._latest.request(partial(pathways, project, cohorts_ahead, first=first, size=size))
        self.status.setText("Computing…")

    @Slot(object)
    def _show_steps(self, steps: Sequence[Step]) -> None:
        assert self.situation
        self.tree.show_steps(self.situation.project, steps, supposed=self.situation.supposed)
        self.status.setText(_CAPTION)
        self._enable_buttons()

    @Slot(object)
    def _show_refusal(self, error: InputError) -> None:
        self.status.setText(sentence(str(error)))
        self.patients.show_error(error)

    def _enable_buttons(self) -> None:
        self.explore_button.setEnabled(bool(self.tree.route))
        self.copy_button.setEnabled(bool(self.tree.steps))

    def _open_as_what_if(self) -> None:
        """Suppose the cohorts that lead to the current row."""
        try:
            self._explore([step.cohort for step in self.tree.route])
        except InputError as error:
            self.status.setText(sentence(error.problems[0].cause))
