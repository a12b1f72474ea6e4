"""Simulation against the paper's table and an independent implementation."""

import numpy as np
import pytest

from poblrm.progress import finish
from poblrm.simulation.run import simulate
from poblrm_resources import REFERENCE
from support.projects import load, read_csv


def test_the_randomised_table_of_the_paper():
    project = load("paper-randomised")
    (found,) = finish(simulate(project, [project.design("POBLRM")], 10_000)).designs
    columns = ["control", *(f"d{number}" for number in range(1, 10))]
    table = read_csv("paper-randomised-selection.csv", REFERENCE)
    rows = [row for row in table if row["design"] == "POBLRM"]
    printed = np.array([[float(row[column]) for column in columns] for row in rows])
    gaps = 100 * np.array([scenario.selection for scenario in found.scenarios]) - printed
    assert np.sqrt((gaps**2).mean()) <= 0.8
    assert np.abs(gaps).max() <= 4


@pytest.mark.parametrize("name", ["POBLRM", "POBLRM-pseudo", "POCRM"])
def test_pcs_by_scenario(name):
    project = load("paper")
    (found,) = finish(simulate(project, [project.design(name)], 10_000)).designs
    wanted = [float(row[name]) for row in read_csv("pcs-by-scenario.csv")]
    assert [100 * scenario.pcs for scenario in found.scenarios] == pytest.approx(wanted, abs=2)


def test_the_2blrms_pcs_in_every_fourth_scenario():
    project = load("paper")
    project = project.edit(scenarios=project.scenarios[::4])
    (found,) = finish(simulate(project, [project.design("2BLRM")], 2_000)).designs
    wanted = [float(row["2BLRM"]) for row in read_csv("pcs-by-scenario.csv")[::4]]
    assert [100 * scenario.pcs for scenario in found.scenarios] == pytest.approx(wanted, abs=3)
