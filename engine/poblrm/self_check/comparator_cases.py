"""The comparator's answers for known histories, against those of its authors' R package."""

import json
from collections.abc import Generator
from pathlib import Path
from typing import Any

from poblrm.conduct import recommend
from poblrm.editing import new_project
from poblrm.methods import COMPARATOR
from poblrm.progress import Progress
from poblrm.project import comparator
from poblrm.self_check.record import Check

_ALLOWED = {"Wrong decisions": 0, "Wrong final selections": 0, "Estimated toxicity": 0.00001}


def check_comparator(folder: Path) -> Generator[Progress, None, list[Check]]:
    cases = json.loads((folder / "boin-decisions.json").read_bytes())["cases"]
    gaps = []
    for done, case in enumerate(cases):
        yield Progress(done, len(cases))
        gaps.append(_gaps(case))
    decisions, selections, estimates = zip(*gaps, strict=True)
    found = zip(_ALLOWED.items(), (sum(decisions), sum(selections), max(estimates)), strict=True)
    group = f"{COMPARATOR.short_name}, {len(cases)} histories"
    return [Check(group, measure, float(gap), most) for (measure, most), gap in found]


def _gaps(case: dict[str, Any]) -> tuple[bool, bool, float]:
    size = sum(cohort["patients"] for cohort in case["cohorts"])
    project = new_project(case["levels"], case["target"], 1, size + 1).with_cohorts(case["cohorts"])
    design = comparator(project)
    assert design
    if case["extrasafe"]:
        design = design.edit(rules=design.rules.switched_on(["stop_lowest"], project.trial))
    going = recommend(project, design)
    ended = recommend(project.edit(trial=project.trial.edit(cohorts=size)), design)
    fits = zip(going.arms, case["isotonic"], strict=True)
    return (
        list(going.tied) != (case["next"] or [None]),
        ended.combination != case["selection"],
        max(abs(arm.toxicity.estimate - fit) for arm, fit in fits if arm.patients),
    )
