"""The part of the self-check for the POBLRM over all orderings.

The program sums over the orderings without listing them. The reference lists every one, and
integrates densely. Each case is a history of cohorts under a new design's rules.

An *ordering* lists the combinations from least to most toxic. A *measure* is one kind of answer
that is compared, such as the estimated toxicities.
"""

import json
from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np

from poblrm.conduct import recommend
from poblrm.editing import change_item, new_project, set_left_out
from poblrm.methods import METHODS
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.self_check.record import Check
from poblrm.trial import Cohort

_MODEL = "poblrm-all"
_CASES = slice(1, None, 3)
"""The file has three cases for each grid, and the second of them is checked."""
_AS_GOOD = 0.7
"""A choice ties with the best if it has this share of the best one's chance of being on target. The
reference used this value on every grid."""
_WRONG_ANSWERS = ("Wrong decisions", "Wrong final selections")
_FIGURE_ALLOWED = 0.003
"""The most that an estimate, a limit or a probability may differ from the reference."""


def check_all_orderings(folder: Path) -> Generator[Progress, None, list[Check]]:
    """Recompute some of the reference cases in `folder`, and return a check for each measure."""
    cases = json.loads((folder / "all-orderings.json").read_bytes())[_CASES]
    gaps = []
    for done, case in enumerate(cases):
        yield Progress(done, len(cases))
        gaps.append(_gaps(case))
    group = f"{METHODS[_MODEL].short_name}, {len(cases)} histories"
    checks = []
    for measure in gaps[0]:
        by_case = [each[measure] for each in gaps]
        if measure in _WRONG_ANSWERS:
            checks.append(Check(group, measure, sum(by_case), allowed=0))
        else:
            # NumPy's maximum keeps a NaN, which then fails the check. Python's can drop it.
            checks.append(Check(group, measure, float(np.max(by_case)), _FIGURE_ALLOWED))
    return checks


def _project(case: dict[str, Any], spare_patients: int) -> Project:
    """Return a case's trial, planned for so many patients more than it has had."""
    # A case gives each cohort as its combination's number, its patients and its DLTs.
    patients = sum(size for _, size, _ in case["cohorts"])
    # The plan has cohorts of 1, so that its number of cohorts is its number of patients.
    project = new_project(case["levels"], case["target"], 1, patients + spare_patients, _MODEL)
    for levels in case["left_out"]:
        project = set_left_out(project, tuple(level - 1 for level in levels), True).project
    project = change_item(
        project, "designs", 0, prior=case["prior"], band=case["band"], as_good=_AS_GOOD
    )
    return project.with_cohorts(
        Cohort(combination=combination, patients=size, dlts=dlts)
        for combination, size, dlts in case["cohorts"]
    )


def _gaps(case: dict[str, Any]) -> dict[str, float]:
    """Return, by measure, the largest difference from the reference. A wrong answer counts as 1."""
    # With room for one more patient, the advice is on the next cohort. With none, it is the final
    # selection.
    under_way = recommend(_project(case, spare_patients=1))
    ended = recommend(_project(case, spare_patients=0))
    expected = case["expected"]

    def gap(ours: Any, theirs: Any) -> float:
        return float(np.abs(np.subtract(ours, theirs)).max())

    estimates, lower, upper = zip(*(arm.toxicity for arm in under_way.arms), strict=True)
    return {
        "Wrong decisions": float(list(under_way.tied) != expected["tied"]),
        "Wrong final selections": float(ended.combination not in expected["selection"]),
        "Estimated toxicity": gap(estimates, expected["estimate"]),
        "95% limits": gap((lower, upper), (expected["lower"], expected["upper"])),
        "P(toxicity > target)": gap(
            [arm.p_overdose for arm in under_way.arms], expected["p_overdose"]
        ),
        "P(on target)": gap([arm.bands.within for arm in under_way.arms], expected["p_target"]),
    }
