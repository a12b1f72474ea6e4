"""Recommendations for known histories, against values from dense numerical integration."""

import json
from collections import defaultdict
from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np

from poblrm.conduct import recommend
from poblrm.methods import METHODS
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.self_check.record import Check
from poblrm.storage import load_project
from poblrm_resources import EXAMPLES

_WRONG = "Wrong decisions"
_ALLOWED = {
    _WRONG: 0,
    "Estimated toxicity": 0.001,
    "95% limits": 0.005,
    "P(toxicity > target)": 0.005,
    "Ordering probabilities": 0.001,
    "Pseudo prior": 0.001,
}


def check_decisions(model: str, folder: Path) -> Generator[Progress, None, list[Check]]:
    every = json.loads((folder / "decisions.json").read_bytes())
    projects = {
        name: load_project((folder if name == "stress" else EXAMPLES) / f"{name}.json")
        for name in {case["project"] for case in every}
    }
    cases = [c for c in every if projects[c["project"]].design(c["design"]).model == model]
    if not cases:
        raise LookupError("there are no reference decisions")
    gaps = defaultdict(list)
    for done, case in enumerate(cases):
        yield Progress(done, len(cases))
        for measure, gap in _gaps(projects[case["project"]], case).items():
            gaps[measure].append(gap)
    group = f"{METHODS[model].short_name}, {len(cases)} histories"
    return [
        Check(group, measure, float((np.sum if measure == _WRONG else np.max)(gaps[measure])), most)
        for measure, most in _ALLOWED.items()
        if measure in gaps
    ]


def _gaps(project: Project, case: dict[str, Any]) -> dict[str, float]:
    without_rules = project.design(case["design"]).edit(rules={})
    found = recommend(project.edit(designs=[without_rules]).with_cohorts(case["cohorts"]))
    expected = case["expected"]
    if set(found.tied_orderings or [0]) != set(map(int, expected["by_ordering"])):
        return {_WRONG: 1}
    wanted = expected["by_ordering"][str(found.ordering or 0)]
    estimates, lower, upper = zip(*(arm.deciding.toxicity for arm in found.arms), strict=True)
    pairs: dict[str, tuple[Any, Any]] = {
        "Estimated toxicity": (estimates, wanted["estimate"]),
        "95% limits": ((lower, upper), (wanted["lower"], wanted["upper"])),
        "P(toxicity > target)": (
            [arm.deciding.p_overdose for arm in found.arms],
            wanted["p_overdose"],
        ),
        "Ordering probabilities": (
            found.ordering_probabilities,
            expected.get("ordering_probabilities"),
        ),
        "Pseudo prior": (found.pseudo_prior, expected.get("pseudo_prior")),
    }
    return {_WRONG: found.combination not in wanted["closest"]} | {
        measure: float(np.abs(np.subtract(ours, theirs)).max())
        for measure, (ours, theirs) in pairs.items()
        if theirs is not None
    }
