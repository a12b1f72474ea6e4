"""The part of the self-check that compares recommendations with dense numerical integration.

It covers the methods that use a *skeleton*, which is a list of prior toxicities. Each reference
case names a project, one of its designs and a history of cohorts. Its expected figures were
computed with every rule off, and are given for each ordering (of the combinations, by toxicity)
that ties for the most probable. A *measure* is one kind of answer that is compared.

The *pseudo prior* is the made-up patients and DLTs that stand for the POBLRM's prior. A decision is
right if the same orderings tie as in the reference, and the advised combination is among the
reference's "closest": those whose estimates are nearest to the target.
"""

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
# The most that each measure may differ from the reference.
_ALLOWED = {
    _WRONG: 0,
    "Estimated toxicity": 0.001,
    "95% limits": 0.005,
    "P(toxicity > target)": 0.005,
    "Ordering probabilities": 0.001,
    "Pseudo prior": 0.001,
}


def check_decisions(model: str, folder: Path) -> Generator[Progress, None, list[Check]]:
    """Recompute one method's reference cases in `folder`, and return a check for each measure."""
    every_case = json.loads((folder / "decisions.json").read_bytes())
    names = {case["project"] for case in every_case}
    projects = {name: _load(name, folder) for name in names}
    cases = [
        case
        for case in every_case
        if projects[case["project"]].design(case["design"]).model == model
    ]
    if not cases:
        raise LookupError("there are no reference decisions")

    gaps = defaultdict(list)
    for done, case in enumerate(cases):
        yield Progress(done, len(cases))
        for measure, gap in _gaps(projects[case["project"]], case).items():
            gaps[measure].append(gap)

    group = f"{METHODS[model].short_name}, {len(cases)} histories"
    checks = []
    for measure, allowed in _ALLOWED.items():
        if measure in gaps:
            # NumPy's maximum keeps a NaN, which then fails the check. Python's can drop it.
            difference = np.sum(gaps[measure]) if measure == _WRONG else np.max(gaps[measure])
            checks.append(Check(group, measure, float(difference), allowed))
    return checks


def _load(name: str, folder: Path) -> Project:
    """Return a case's project. All but "stress" are among the program's examples."""
    return load_project((folder if name == "stress" else EXAMPLES) / f"{name}.json")


def _gaps(project: Project, case: dict[str, Any]) -> dict[str, float]:
    """Return, by measure, the largest difference between our figures for a case and the reference.

    A wrong decision counts as 1. A measure that the case has no figures for is left out.
    """
    without_rules = project.design(case["design"]).edit(rules={})
    advice = recommend(project.edit(designs=[without_rules]).with_cohorts(case["cohorts"]))
    expected = case["expected"]
    # The reference lists a method without orderings under the number 0.
    best_orderings = {int(number) for number in expected["by_ordering"]}
    if set(advice.tied_orderings or [0]) != best_orderings:
        return {_WRONG: 1}
    under_ordering = expected["by_ordering"][str(advice.ordering or 0)]

    figures = advice.arms
    estimates, lower, upper = zip(*(each.toxicity for each in figures), strict=True)
    ours: dict[str, Any] = {
        "Estimated toxicity": estimates,
        "95% limits": (lower, upper),
        "P(toxicity > target)": [each.p_overdose for each in figures],
        "Ordering probabilities": advice.ordering_probabilities,
        "Pseudo prior": advice.pseudo_prior,
    }
    reference = {
        "Estimated toxicity": under_ordering["estimate"],
        "95% limits": (under_ordering["lower"], under_ordering["upper"]),
        "P(toxicity > target)": under_ordering["p_overdose"],
        "Ordering probabilities": expected.get("ordering_probabilities"),
        "Pseudo prior": expected.get("pseudo_prior"),
    }
    gaps = {_WRONG: float(advice.combination not in under_ordering["closest"])}
    for measure, theirs in reference.items():
        if theirs is not None:
            gaps[measure] = float(np.abs(np.subtract(ours[measure], theirs)).max())
    return gaps
