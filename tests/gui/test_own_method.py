"""A method and a rule that are defined here alone work everywhere."""

from typing import Annotated, Literal

import numpy as np
import pytest
from scipy import stats

from poblrm.conduct import recommend
from poblrm.editing.starter import new_project
from poblrm.methods.choosers import Chooser
from poblrm.methods.design import Design
from poblrm.methods.model import Model
from poblrm.methods.registry import METHODS
from poblrm.progress import finish
from poblrm.project.project import Project
from poblrm.rules.rule import Rule
from poblrm.rules.settings import Rules
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import parse_project, project_text
from poblrm.values.clause import Clause
from poblrm.values.forms import FormField, FormGroup
from poblrm.values.value import Whole
from poblrm_gui.reports.design import design_report
from poblrm_gui.reports.model import Paragraph
from support.projects import cohorts
from support.window.design_page import DESIGNS, click, field, pick, turn


class Ceiling(Rule[int]):
    title, tip, label = "Ceiling", "No combination with a higher number.", "Too high"

    @classmethod
    def usual(cls, trial):
        return 4

    def fields(self):
        return [FormField((), "Highest", "The last combination that is open.", "whole")]

    def clause(self):
        return Clause(f"Nothing past combination {self.settings} is given.")

    def closes(self, cases, answers):
        return np.tile(np.array(self.setup.arms) > self.settings, (len(answers), 1))

    def reason(self, evidence, combination):
        return f"{combination} is past {self.settings}."


class MoreRules(Rules):
    ceiling: Annotated[Whole | None, Ceiling] = None


class Counts:
    def __init__(self, patients, dlts):
        self.beta = 1 + dlts, 1 + patients - dlts
        self.scores = np.zeros((len(dlts), 1))

    def estimates(self, rows, orderings, *, fine):
        return stats.beta.mean(*self.beta)[rows]

    def exceedance(self, rows, orderings, tails, *, fine):
        return stats.beta.sf(tails.limits, *(each[rows][:, tails.arms] for each in self.beta))


class Walk(Model):
    def fit(self, data):
        return Counts(data.patients, data.dlts)


class UpAndDown(Chooser):
    needs_estimates = False

    def __init__(self, setup, stride):
        super().__init__(setup)
        self.stride = stride

    def remembers(self, memory):
        return memory._replace(keeps_current=True)

    def merits(self, figures):
        cases = figures.states
        here = np.maximum(cases.current, 0)
        goal = here + np.where(cases.dlts[np.arange(len(here)), here], -1, self.stride)
        return -np.abs(np.arange(cases.dlts.shape[1]) - goal[:, None]).astype(float)

    def reasons(self, evidence):
        yield f"It walks on from combination {evidence.last.combination}."


class WalkDesign(Design):
    model: Literal["walk"] = "walk"
    stride: Whole = 1
    rules: MoreRules = MoreRules()

    short_name, long_name, summary = "Walk", "up-and-down walk", "up until a DLT, then down"
    title, when_to_use = "Walk, up and down", "For a test."
    has_prior = False

    @classmethod
    def starter(cls, grid, trial):
        return cls(name="Walk")

    def build(self, setup):
        return Walk()

    def chooser(self, setup):
        return UpAndDown(setup, self.stride)

    def form(self, setup):
        return [FormGroup("Steps", [[FormField(("stride",), "Stride", "How far up.", "whole")]])]

    def step_texts(self, setup):
        return "Nothing is fitted.", "It steps up, or after a DLT down."

    def model_clauses(self, setup):
        return [Clause(f"The {self.long_name} climbs by {self.stride}.")]


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(METHODS, "walk", WalkDesign)


@pytest.fixture
def project():
    design = {"name": "Walk", "model": "walk", "stride": 2, "rules": {"ceiling": 6}}
    scenario = {"name": "Harmless", "toxicity": [0] * 9}
    return Project.parse(dict(new_project()) | {"designs": [design], "scenarios": [scenario]})


def test_it_is_saved_recommended_from_and_simulated(project):
    assert parse_project(project_text(project).encode()) == project
    found = recommend(project.with_cohorts(cohorts((1, 3, 0), (3, 3, 0))))
    assert (found.combination, found.reasons) == (5, ("It walks on from combination 3.",))
    assert [each.reason for each in found.arm(7).exclusions] == ["7 is past 6."]
    (result,) = finish(simulate(project, project.designs, 20)).designs[0].scenarios
    assert result.treatment.patients == (3, 0, 3, 0, 3, 36, 0, 0, 0)


def test_it_is_edited_in_the_window(open_page, type_into):
    tab = turn(open_page(new_project(), "Design"), DESIGNS)
    pick(tab.add, "Walk")
    type_into(field(tab, "stride"), "3")
    click(field(tab, "rules", "ceiling").editor)
    type_into(field(tab, "rules", "ceiling", kind="whole"), "5")
    design = tab.project.design("Walk")
    assert (design.stride, design.rules.ceiling) == (3, 5)


def test_it_is_printed_in_the_design_report(project):
    report = finish(design_report(project, project.designs[0], 10))
    texts = {block.text for block in report.blocks if isinstance(block, Paragraph)}
    assert {"The up-and-down walk climbs by 2.", "Nothing past combination 6 is given."} <= texts
