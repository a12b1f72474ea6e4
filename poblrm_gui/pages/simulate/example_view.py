"""Shows one simulated trial on the Simulate page: its path on the dose grid, and its cohorts.

Stored results hold no single trial, so it is run again in a worker, on the same patients. That is
possible only while the results are current.

Results are *current* while their inputs are unchanged. A *scenario* is a supposed true toxicity for
every combination. The *benchmark*, whose `design` is None, treats no patients and has no trials.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.project import Project, Results, ScenarioResult, design_on_offer
from poblrm.simulation import SimulatedCohort, is_current, list_trials
from poblrm.trial import Stop
from poblrm_gui.figures.results import notes
from poblrm_gui.pages.simulate.choices import Choices
from poblrm_gui.pages.simulate.picture import trial_picture
from poblrm_gui.pages.simulate.views import View, let_shrink
from poblrm_gui.widgets.grid.picture import GridPicture
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import Item, row, stretched
from poblrm_gui.widgets.table import Table
from poblrm_gui.workers import Latest, Workers


class ExampleView(View):
    """The Dose grid tab while a single trial is chosen. Set `project` before calling `fill`."""

    def __init__(self, choices: Choices, workers: Workers) -> None:
        super().__init__(choices)
        self.project: Project | None = None
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._show_trial)
        self._latest.refused.connect(self._show_refusal)

    def _build_parts(self) -> Sequence[Item]:
        """Make the grid and the table, side by side. The base class lays them out."""
        self.grid = DoseGrid("A trial on the dose grid")
        self.table = Table("Its cohorts")
        let_shrink(self.grid, self.table)
        return [stretched(row(stretched(self.grid), stretched(self.table), spacing=14))]

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Empty the view, and start the chosen trial or say why it cannot be shown.

        Return the drop-down lists that apply to this view.
        """
        project = self.project
        choices = self.choices
        result = results.designs[choices.design.value()]
        self._latest.cancel()
        self.grid.show_picture(GridPicture(results.grid, control=bool(results.trial.control)))
        self.table.set_rows([], [])
        if result.design is None:
            self._say(notes.NO_PATIENTS)
        elif not (project and is_current(project, result)):
            self._say("These results are out of date. Run again to see their trials.")
        else:
            self._say("Simulating…")
            one_scenario = project.edit(scenarios=[project.scenarios[choices.scenario.value()]])
            # `result.design` is a name: that of one of the project's designs, or of the standard
            # one (BOIN) that can be simulated beside them.
            design = design_on_offer(project, result.design)
            # The chosen trial is reached by simulating all of them up to its number.
            trials = choices.example.value()
            self._latest.request(partial(list_trials, one_scenario, design, trials, results.seed))
        return [choices.design, choices.scenario, choices.example]

    @Slot(object)
    def _show_trial(self, listed: list[SimulatedCohort]) -> None:
        """Show the chosen trial, which is the last of those that were listed."""
        assert self.project
        results = self.project.results
        assert results
        last = listed[-1]
        cohorts = [cohort for cohort in listed if cohort.trial == last.trial]
        design = results.designs[self.choices.design.value()]
        scenario = design.scenarios[self.choices.scenario.value()]
        self.grid.show_picture(trial_picture(results, scenario, cohorts))
        self._list_cohorts(results, scenario, cohorts)
        # A cohort's `decision` is the next combination or, for a trial's last cohort, the selected
        # one. It is None if nothing is selected.
        selected = "nothing" if last.decision is None else results.grid.label(last.decision)
        self._say(
            f"{Stop(str(last.stop)).label}: this trial selects {selected}.",
            "Each disc has the first cohort that was given that combination.",
        )

    def _list_cohorts(
        self, results: Results, scenario: ScenarioResult, cohorts: list[SimulatedCohort]
    ) -> None:
        """Fill the table with a row for each of the trial's cohorts."""
        headers = ["Cohort", "Combination", "True toxicity", "DLTs"]
        if results.trial.control:
            headers.append("Control DLTs")
        truth = dict(zip(results.arms, scenario.truth, strict=True))
        rows = []
        for cohort in cohorts:
            cells = [
                cohort.cohort,
                # The control has the number 0.
                cohort.combination or "Control",
                f"{truth[cohort.combination]:.3g}",
                f"{cohort.dlts}/{cohort.patients}",
            ]
            if results.trial.control:
                cells.append(f"{cohort.control_dlts}/{cohort.control_patients}")
            rows.append(cells)
        self.table.set_rows(headers, rows)

    @Slot(object)
    def _show_refusal(self, error: InputError) -> None:
        self._say(str(error))
