"""The part of the self-check that compares the BLRM with an independent importance sampler.

The BLRM, or Bayesian logistic regression model, works on real doses. Each reference case has its
drugs and their priors, the *cells* that are studied (each a dose of every drug), rows of data, and
the expected figures and decision.
"""

import json
from collections.abc import Generator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poblrm.conduct import Recommendation, recommend
from poblrm.grid import Grid, standard_orderings
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.self_check.record import Check
from poblrm.trial import Cohort

_ALLOWED = 0.004
"""The most that an estimate or a probability may differ from the reference."""
_CLEAR_LEAD = 0.005
"""A choice is compared only if it leads by this much. Sampling error could reverse a closer one."""


class Gaps(NamedTuple):
    """How our answers for one case differ from the reference."""

    wrong: float
    """1 if the open combinations or the choice differ, and otherwise 0."""
    estimate: float
    """The largest difference in a mean toxicity."""
    probability: float
    """The largest difference in a probability of being under, in or over the target band."""


def check_dose_cases(folder: Path) -> Generator[Progress, None, list[Check]]:
    """Recompute the chosen reference cases in `folder`, and return a check for each measure."""
    reference = json.loads((folder / "blrm.json").read_bytes())
    cases = [case for case in reference["cases"] if case["id"] in reference["self_check"]]
    gaps = []
    method_name = ""
    for done, case in enumerate(cases):
        yield Progress(done, len(cases))
        project = project_of_case(case)
        gaps.append(gaps_of_case(case, recommend(project)))
        method_name = project.design().short_name
    group = f"{method_name}, {len(cases)} histories"
    # Unlike Python's `max`, NumPy's never passes over a NaN, which must fail the check.
    estimate_gap = float(np.max([each.estimate for each in gaps]))
    probability_gap = float(np.max([each.probability for each in gaps]))
    return [
        Check(group, "Wrong decisions", sum(each.wrong for each in gaps), allowed=0),
        Check(group, "Estimated toxicity", estimate_gap, _ALLOWED),
        Check(group, "P(under, target, over)", probability_gap, _ALLOWED),
    ]


def project_of_case(case: dict[str, Any]) -> Project:
    """Return a project whose recommendation answers a reference case.

    The case's data become the design's historical data. But if the case has a current combination,
    its last row becomes the trial's one cohort, from which the limit on escalation counts.
    """
    grid = _grid_of_case(case)
    history = list(case["data"])
    cohorts = []
    current = case["decision"]["current"]
    if current:
        last = history.pop()
        combination = case["cells"].index(current) + 1
        cohorts.append(
            Cohort(combination=combination, patients=last["patients"], dlts=last["dlts"])
        )
    design = {
        "name": case["id"],
        "model": "blrm",
        "band": case["limits"],
        "drugs": [
            {"reference_dose": drug["reference_dose"], "prior": drug["prior"]}
            for drug in case["drugs"]
        ],
        "interaction": case["interaction"],
        "history": history,
        # "ewoc" is escalation with overdose control: a combination is closed if its chance of being
        # above the band is too high. "max_factor" limits how many times a dose may grow in one
        # step.
        "rules": {
            "overdose": {"limit": case["limits"][1], "probability": case["ewoc"]},
            "max_factor": case["max_factor"],
        },
    }
    # The trial starts at the first combination that has some of every drug.
    start = next(number for number, cell in enumerate(case["cells"], 1) if all(cell))
    project = Project.parse(
        {
            "title": case["note"],
            "seed": 1,
            "grid": grid,
            # A case sets no plan. This one is only long enough that the trial goes on.
            "trial": {"target": 0.25, "cohort_size": 3, "cohorts": 30, "start": start},
            "designs": [design],
            "orderings": standard_orderings(grid),
        }
    )
    return project.with_cohorts(cohorts)


def _grid_of_case(case: dict[str, Any]) -> Grid:
    """Return the grid of the case's doses, without the cells that it does not list."""
    factors = [
        {"name": drug["name"], "levels": [f"{dose:g}" for dose in drug["doses"]]}
        for drug in case["drugs"]
    ]
    every_cell = product(*(drug["doses"] for drug in case["drugs"]))
    left_out = [
        [f"{dose:g}" for dose in cell] for cell in every_cell if list(cell) not in case["cells"]
    ]
    return Grid.parse({"factors": factors, "left_out": left_out})


def gaps_of_case(case: dict[str, Any], advice: Recommendation) -> Gaps:
    """Return how a recommendation differs from what its reference case expects."""
    cells = case["cells"]
    decision = case["decision"]
    admissible = [cell for cell, arm in zip(cells, advice.arms, strict=True) if arm.admissible]
    wrong = admissible != decision["admissible"]
    # "by_target" is the reference's choice: the open combination that is most likely to be in the
    # target band. The lead is how far that probability is ahead of the next best. A choice with a
    # small lead is not compared, but one with no lead recorded, or a lead of zero, is.
    lead = decision["lead_in_p_target"]
    if not lead or lead >= _CLEAR_LEAD:
        chosen = cells[advice.combination - 1] if advice.combination else None
        wrong = wrong or chosen != decision["by_target"]

    # A row for the estimates, and then one for each of the three probabilities.
    figures = np.array([(arm.toxicity.estimate, *arm.bands) for arm in advice.arms]).T
    differences = np.abs(figures - case["expected"])
    return Gaps(
        wrong=float(wrong),
        estimate=float(differences[0].max()),
        probability=float(differences[1:].max()),
    )
