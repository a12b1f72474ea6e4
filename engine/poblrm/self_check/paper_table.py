"""The part of the self-check that simulates the paper's randomised study, against its table.

The paper is Chen and Mozgunov, arXiv 2409.10352. For each scenario, its table has the percentage of
trials that select each arm, and the percentage of correct selection (PCS).
"""

import csv
from collections.abc import Generator
from pathlib import Path

import numpy as np

from poblrm.progress import Progress
from poblrm.self_check.record import Check
from poblrm.simulation import simulate
from poblrm.storage import load_project
from poblrm_resources import EXAMPLES

TRIALS = 2_000
"""The simulated trials in each scenario. More would make the self-check slower."""

# The most that may differ from the table, in percentage points: the root mean square over its
# cells, the worst cell, and the mean PCS. They allow for the simulation error of both studies.
_RMS_ALLOWED = 1.2
_WORST_CELL_ALLOWED = 5
_MEAN_PCS_ALLOWED = 1


def check_table(folder: Path) -> Generator[Progress, None, list[Check]]:
    """Simulate the study, and return three checks against the copy of the table in `folder`."""
    project = load_project(EXAMPLES / "paper-randomised.json")
    lines = (folder / "paper-randomised-selection.csv").read_text(encoding="utf-8").splitlines()
    rows = [row for row in csv.DictReader(lines) if row["design"] == "POBLRM"]
    columns = [f"d{arm}" if arm else "control" for arm in project.arms]
    printed = np.array([[float(row[column]) for column in columns] for row in rows])
    printed_pcs = np.mean([float(row["pcs"]) for row in rows])

    simulation = yield from simulate(project, [project.design("POBLRM")], TRIALS)
    (result,) = simulation.designs
    gaps = 100 * np.array([each.selection for each in result.scenarios]) - printed
    pcs_gap = 100 * result.pcs_arithmetic.value - printed_pcs
    group = f"Paper's table, {len(rows)} x {TRIALS:,} trials"
    return [
        Check(group, "Selection (%), RMS", float(np.sqrt(np.mean(gaps**2))), _RMS_ALLOWED),
        Check(group, "Selection (%), worst cell", float(np.abs(gaps).max()), _WORST_CELL_ALLOWED),
        Check(group, "Mean PCS (%)", float(abs(pcs_gap)), _MEAN_PCS_ALLOWED),
    ]
