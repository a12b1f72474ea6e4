"""One of the simulated trials, as a path on the dose grid."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm.project import Project, Results, design_on_offer
from poblrm.simulation import SimulatedCohort, histories, is_current
from poblrm.trial import Stop
from poblrm_gui.figures.results import notes
from poblrm_gui.pages.simulate.choices import Choices
from poblrm_gui.pages.simulate.picture import trial_picture
from poblrm_gui.pages.simulate.views import View, give_way
from poblrm_gui.widgets.grid.picture import GridPicture
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import Item, row
from poblrm_gui.widgets.table import Table
from poblrm_gui.workers import Latest, Workers


class ExampleView(View):
    """Results hold no single trial, so it is run again, on the same patients."""

    def __init__(self, choices: Choices, workers: Workers) -> None:
        super().__init__(choices)
        self.project: Project | None = None
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._show)
        self._latest.refused.connect(self._refuse)

    def _parts(self) -> Sequence[Item]:
        self.grid, self.table = DoseGrid("A trial on the dose grid"), Table("Its cohorts")
        give_way(self.grid, self.table)
        return [(row((self.grid, 1), (self.table, 1), spacing=14), 1)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        project, choices = self.project, self.choices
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
            one = project.edit(scenarios=[project.scenarios[choices.scenario.value()]])
            design, number = design_on_offer(project, result.design), choices.example.value()
            self._latest.request(partial(histories, one, design, number, results.seed))
        return [choices.design, choices.scenario, choices.example]

    @Slot(object)
    def _show(self, found: list[SimulatedCohort]) -> None:
        assert self.project
        assert self.project.results
        results, choices = self.project.results, self.choices
        cohorts = [each for each in found if each.trial == found[-1].trial]
        scenario = results.designs[choices.design.value()].scenarios[choices.scenario.value()]
        self.grid.show_picture(trial_picture(results, scenario, cohorts))
        control = ["Control DLTs"] * bool(results.trial.control)
        truth = dict(zip(results.arms, scenario.truth, strict=True))
        rows = (
            [each.cohort, each.combination or "Control", f"{truth[each.combination]:.3g}"]
            + [f"{each.dlts}/{each.patients}"]
            + [f"{each.control_dlts}/{each.control_patients}" for _ in control]
            for each in cohorts
        )
        self.table.set_rows(["Cohort", "Combination", "True toxicity", "DLTs", *control], rows)
        last = cohorts[-1]
        chosen = "nothing" if last.decision is None else results.grid.label(last.decision)
        self._say(
            f"{Stop(str(last.stop)).label}: this trial selects {chosen}.",
            "Each disc has the first cohort that was given that combination.",
        )

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self._say(str(error))
