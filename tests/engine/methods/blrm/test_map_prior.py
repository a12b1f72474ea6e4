"""The MAP route against the joint hierarchical model, and that no row counts twice."""

from functools import cache

import numpy as np
import pytest

from poblrm.errors import InputError
from poblrm.methods.blrm.map_prior import derive
from poblrm.methods.blrm.values import Borrowing
from poblrm.progress import finish
from support.blrm_cases import JOINT, a_trial, before_any_cohort, inputs_of

H1 = JOINT["H1"]


@cache
def before_and_after():
    inputs = inputs_of(H1)
    own = [row for row in inputs.history if row.trial == H1["report_trial"]]
    values = {"drugs": inputs.drugs, "interaction": inputs.interaction}
    project = a_trial(history=[row for row in inputs.history if row not in own], **values)
    design = project.design()
    for drug in (0, 1):
        design = finish(derive(design, project.grid, drug, Borrowing())).design
    return project, design.edit(history=[*design.history, *own])


def test_it_agrees_with_the_joint_model():
    _, design = before_and_after()
    values = {key: getattr(design, key) for key in ("drugs", "interaction", "history")}
    computed = before_any_cohort(inputs_of(H1)._replace(**values), H1["limits"])
    assert np.abs(computed - H1["expected"]).max() < 0.01


def test_it_agrees_with_a_published_table():
    case = JOINT["decider-1"]
    inputs = inputs_of(case)
    project = a_trial(drugs=inputs.drugs, interaction=inputs.interaction, history=inputs.history)
    design = project.design()
    for drug in (0, 1):
        design = finish(derive(design, project.grid, drug, Borrowing(within=2))).design
    values = {key: getattr(design, key) for key in ("drugs", "interaction", "history")}
    computed = before_any_cohort(inputs._replace(**values), case["limits"])
    assert np.abs(computed - case["expected"]).max() < 0.01


def test_its_rows_leave_the_data_and_cannot_come_back_beside_it():
    project, design = before_and_after()
    assert {row.trial for row in design.history} == {"trial_AB"}
    assert design.interaction.terms[0].total_sd == pytest.approx(1.1398, abs=1e-4)
    again = project.design().history[0].edit(trial=" Trial_a", patients=9)
    with pytest.raises(InputError, match="a derived prior already holds"):
        design.edit(history=[again])
    with pytest.raises(InputError, match="derived for 6"):
        design.drugs[0].edit(reference_dose=8)


def test_it_can_be_undone():
    project, design = before_and_after()
    undone = design.edit(history=[]).underived(1).underived(0)
    assert undone == project.design()


def test_deriving_again_starts_from_the_earlier_prior_and_can_add_it_as_a_weak_component():
    project, design = before_and_after()
    work = derive(design, project.grid, 0, Borrowing(weak_weight=0.2))
    *fitted, weak = finish(work).design.drugs[0].prior
    assert weak == project.design().drugs[0].prior[0].edit(weight=0.2)
    assert [each.mean for each in fitted] == [each.mean for each in design.drugs[0].prior]
    assert sum(each.weight for each in fitted) == pytest.approx(0.8, abs=0.001)


def test_a_drug_with_no_rows_of_its_own_is_refused():
    project = a_trial(history=[{"doses": [10, 100], "patients": 3, "dlts": 0}])
    with pytest.raises(InputError, match="no row of Drug B alone"):
        finish(derive(project.design(), project.grid, 1, Borrowing()))
