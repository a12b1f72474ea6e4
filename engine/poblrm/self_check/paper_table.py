"""A short simulation of the paper's randomised study, against its printed table."""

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


def check_table(folder: Path) -> Generator[Progress, None, list[Check]]:
    """The limits allow for the simulation error of the paper's trials, and of these."""
    project = load_project(EXAMPLES / "paper-randomised.json")
    lines = (folder / "paper-randomised-selection.csv").read_text(encoding="utf-8").splitlines()
    rows = [row for row in csv.DictReader(lines) if row["design"] == "POBLRM"]
    columns = [f"d{arm}" if arm else "control" for arm in project.arms]
    printed = np.array([[float(row[column]) for column in columns] for row in rows])
    (found,) = (yield from simulate(project, [project.design("POBLRM")], TRIALS)).designs
    gaps = 100 * np.array([each.selection for each in found.scenarios]) - printed
    pcs_gap = 100 * found.pcs_arithmetic.value - np.mean([float(row["pcs"]) for row in rows])
    group = f"Paper's table, {len(rows)} x {TRIALS:,} trials"
    return [
        Check(group, "Selection (%), RMS", float(np.sqrt(np.mean(gaps**2))), 1.2),
        Check(group, "Selection (%), worst cell", float(np.abs(gaps).max()), 5),
        Check(group, "Mean PCS (%)", float(abs(pcs_gap)), 1),
    ]
