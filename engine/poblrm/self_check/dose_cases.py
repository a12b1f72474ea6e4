"""Recommendations on real doses, against an independent importance sampler."""

import json
from collections.abc import Generator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from poblrm.conduct import Recommendation, recommend
from poblrm.grid import Grid, standard_orderings
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.self_check.record import Check
from poblrm.trial import Cohort

_ALLOWED = {"Wrong decisions": 0, "Estimated toxicity": 0.004, "P(under, target, over)": 0.004}
_CLEAR_LEAD = 0.005


def check_dose_cases(folder: Path) -> Generator[Progress, None, list[Check]]:
    reference = json.loads((folder / "blrm.json").read_bytes())
    cases = [case for case in reference["cases"] if case["id"] in reference["self_check"]]
    gaps, name = [], ""
    for done, case in enumerate(cases):
        yield Progress(done, len(cases))
        project = project_of_case(case)
        gaps.append(gaps_of_case(case, recommend(project)))
        name = project.design().short_name
    wrong, means, probabilities = zip(*gaps, strict=True)
    found = zip(_ALLOWED.items(), (sum(wrong), max(means), max(probabilities)), strict=True)
    return [
        Check(f"{name}, {len(cases)} histories", what, gap, most) for (what, most), gap in found
    ]


def project_of_case(case: dict[str, Any]) -> Project:
    """The last row is the trial's one cohort if it is the case's current combination."""
    factors = [{"name": d["name"], "levels": [f"{x:g}" for x in d["doses"]]} for d in case["drugs"]]
    cells = product(*(drug["doses"] for drug in case["drugs"]))
    left_out = [[f"{dose:g}" for dose in cell] for cell in cells if list(cell) not in case["cells"]]
    grid, history = Grid.parse({"factors": factors, "left_out": left_out}), list(case["data"])
    start, cohorts = next(at for at, cell in enumerate(case["cells"], 1) if all(cell)), []
    if current := case["decision"]["current"]:
        counts = {key: history[-1][key] for key in ("patients", "dlts")}
        cohorts.append(Cohort(combination=case["cells"].index(current) + 1, **counts))
        history.pop()
    overdose = {"limit": case["limits"][1], "probability": case["ewoc"]}
    design = {
        "name": case["id"],
        "model": "blrm",
        "band": case["limits"],
        "drugs": [{key: d[key] for key in ("reference_dose", "prior")} for d in case["drugs"]],
        "interaction": case["interaction"],
        "history": history,
        "rules": {"overdose": overdose, "max_factor": case["max_factor"]},
    }
    trial = {"target": 0.25, "cohort_size": 3, "cohorts": 30, "start": start}
    whole = {"title": case["note"], "seed": 1, "grid": grid, "trial": trial, "designs": [design]}
    return Project.parse(whole | {"orderings": standard_orderings(grid)}).with_cohorts(cohorts)


def gaps_of_case(case: dict[str, Any], found: Recommendation) -> tuple[float, float, float]:
    figures = np.array([(arm.toxicity.estimate, *arm.bands) for arm in found.arms]).T
    gaps, decision = np.abs(figures - case["expected"]), case["decision"]
    admissible = [
        cell for cell, arm in zip(case["cells"], found.arms, strict=True) if arm.admissible
    ]
    wrong = admissible != decision["admissible"]
    if (decision["lead_in_p_target"] or 1) >= _CLEAR_LEAD:
        wrong |= (found.combination and case["cells"][found.combination - 1]) != decision[
            "by_target"
        ]
    return float(wrong), float(gaps[0].max()), float(gaps[1:].max())
