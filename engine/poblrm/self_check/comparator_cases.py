"""The part of the self-check that compares BOIN with its authors' R package.

BOIN is the *comparator*: the method that other designs are shown beside. Each reference case is a
history of cohorts, with the package's next combinations, final selection and isotonic estimates.

An *isotonic* estimate is one that never falls as a dose rises. A case that is "extrasafe" also has
the package's rule that stops sooner when the lowest combination is too toxic.
"""

import json
from collections.abc import Generator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poblrm.conduct import recommend
from poblrm.editing import new_project
from poblrm.methods import COMPARATOR
from poblrm.progress import Progress
from poblrm.project import comparator
from poblrm.self_check.record import Check

_ESTIMATE_ALLOWED = 0.00001
"""The most that an estimate may differ from the package's."""


class _Gaps(NamedTuple):
    """How our answers for one case differ from the reference."""

    wrong_decision: bool
    wrong_selection: bool
    estimate: float
    """The largest difference, over the combinations that have patients."""


def check_comparator(folder: Path) -> Generator[Progress, None, list[Check]]:
    """Recompute the reference cases in `folder`, and return a check for each kind of answer."""
    cases = json.loads((folder / "boin-decisions.json").read_bytes())["cases"]
    gaps = []
    for done, case in enumerate(cases):
        yield Progress(done, len(cases))
        gaps.append(_gaps(case))
    wrong_decisions = sum(each.wrong_decision for each in gaps)
    wrong_selections = sum(each.wrong_selection for each in gaps)
    # Unlike Python's `max`, NumPy's never passes over a NaN, which must fail the check.
    estimate_gap = float(np.max([each.estimate for each in gaps]))
    group = f"{COMPARATOR.short_name}, {len(cases)} histories"
    return [
        Check(group, "Wrong decisions", float(wrong_decisions), allowed=0),
        Check(group, "Wrong final selections", float(wrong_selections), allowed=0),
        Check(group, "Estimated toxicity", float(estimate_gap), allowed=_ESTIMATE_ALLOWED),
    ]


def _gaps(case: dict[str, Any]) -> _Gaps:
    """Ask for advice on one case twice: with room for one more patient, and with the trial full."""
    patients = sum(cohort["patients"] for cohort in case["cohorts"])
    cohort_size = 1
    project = new_project(case["levels"], case["target"], cohort_size, patients + 1)
    project = project.with_cohorts(case["cohorts"])
    design = comparator(project)
    assert design
    if case["extrasafe"]:
        design = design.edit(rules=design.rules.switched_on(["stop_lowest"], project.trial))
    under_way = recommend(project, design)
    ended = recommend(project.edit(trial=project.trial.edit(cohorts=patients)), design)

    # A trial that stops has no next combination in the reference, and the one answer None here.
    expected_next = case["next"] or [None]
    estimate_gaps = [
        abs(arm.toxicity.estimate - expected)
        for arm, expected in zip(under_way.arms, case["isotonic"], strict=True)
        if arm.patients
    ]
    return _Gaps(
        wrong_decision=list(under_way.tied) != expected_next,
        wrong_selection=ended.combination != case["selection"],
        estimate=float(np.max(estimate_gaps)),
    )
