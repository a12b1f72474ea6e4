"""The reference cases of the BLRM on real doses, and helpers to compute their figures.

`CASES` are the decisions that the self-check uses. `JOINT` are posteriors of the joint hierarchical
model, and `HARD` have data that are heavy or that conflict with the prior.
"""

import json

import numpy as np

from poblrm.editing.starter import new_design
from poblrm.grid.grid import Factor, Grid
from poblrm.grid.ordering_sets import standard_orderings
from poblrm.methods.blrm.inputs import ModelInputs
from poblrm.methods.blrm.model import Blrm
from poblrm.methods.blrm.values import Drug, HistoryRow, Interaction
from poblrm.methods.model import Tails
from poblrm.project.project import Project
from poblrm.trial import TrialData
from poblrm.trial.plan import Trial
from poblrm_resources import REFERENCE
from support.projects import DATA

CASES = {each["id"]: each for each in json.loads((REFERENCE / "blrm.json").read_text())["cases"]}
_MORE = json.loads((DATA / "blrm.json").read_text())
JOINT = {each["id"]: each for each in _MORE["joint"]}
HARD = {each["note"]: each for each in _MORE["hard"]}


def inputs_of(case):
    """Return a reference case's model inputs, with all its data as history."""
    drugs = [Drug(reference_dose=d["reference_dose"], prior=d["prior"]) for d in case["drugs"]]
    terms = [{k: v for k, v in t.items() if k != "tau"} for t in case["interaction"]["terms"]]
    interaction = Interaction(form=case["interaction"]["form"], terms=terms)
    history = tuple(map(HistoryRow.parse, case["data"]))
    return ModelInputs(tuple(map(tuple, case["cells"])), tuple(drugs), interaction, history)


def figures(fit_of, patients, dlts, limits, *, fine=True):
    """Return a (states, 4, arms) array of the mean, P(under), P(target) and P(over)."""
    fit = fit_of(TrialData(patients, dlts))
    rows = np.arange(len(patients))
    arms = patients.shape[1]
    tails = Tails(np.tile(np.arange(arms), 2), np.repeat(limits, arms))
    low, high = np.split(fit.exceedance(rows, 0 * rows, tails, fine=fine), 2, axis=1)
    return np.stack([fit.estimates(rows, 0 * rows, fine=fine), 1 - low, low - high, high], axis=1)


def before_any_cohort(inputs, limits):
    """Return a meeting's (4, arms) figures when the trial itself has no patients."""
    nobody = np.zeros((1, len(inputs.arms)), np.int64)
    return figures(Blrm(inputs, 0.25, 45).fit, nobody, nobody, limits)[0]


def row(a, b, patients, dlts, **more):
    """Return a historical row at the doses `a` and `b`, as a project file holds it."""
    return {"doses": [a, b], "patients": patients, "dlts": dlts, **more}


def a_trial(levels=((10, 20, 40, 80), (100, 200, 300)), target=0.25, cohorts=12, start=1, **design):
    """Return a project with one new BLRM design, with some of that design's values replaced."""
    factors = [
        Factor(name=f"Drug {letter}", levels=list(map(str, doses)))
        for letter, doses in zip("ABC", levels, strict=False)
    ]
    has_cell_without_drugs = all("0" in factor.levels for factor in factors)
    left_out = [["0"] * len(factors)] if has_cell_without_drugs else []
    grid = Grid(factors=factors, left_out=left_out)
    trial = Trial(target=target, cohort_size=3, cohorts=cohorts, start=start)
    designs = [new_design("blrm", grid, trial).edit(**design)]
    orderings = standard_orderings(grid)
    return Project(
        title="Made up", seed=1, grid=grid, trial=trial, orderings=orderings, designs=designs
    )
