"""Projects and reference values that several test modules use."""

import csv
import json
from pathlib import Path

from poblrm.storage.project_file import load_project
from poblrm.tables import examine_cohorts
from poblrm.trial.cohorts import Cohort, counts_of
from poblrm_resources import EXAMPLES, REFERENCE

DATA = Path(__file__).parents[1] / "data"


def project_path(name):
    return (REFERENCE if name == "stress" else EXAMPLES) / f"{name}.json"


def load(name):
    return load_project(project_path(name))


def project_data(name):
    return json.loads(project_path(name).read_text(encoding="utf-8"))


def read_csv(name, folder=DATA):
    with (folder / name).open(newline="") as file:
        return list(csv.DictReader(file))


def cohorts(*rows):
    """Cohorts from (combination, patients, DLTs[, control patients, control DLTs])."""
    return tuple(Cohort(**dict(zip(Cohort.model_fields, row, strict=False))) for row in rows)


def listed_cohort(combination, listing, **fields):
    return Cohort(combination=combination, listing=listing, **counts_of(listing), **fields)


def read_cohorts(source, project):
    """From a path, or from text."""
    return examine_cohorts(source, project).checked().cohorts


def with_rules(project, design=None, **rules):
    """The project with one design only, under the given rules."""
    return project.edit(designs=[project.design(design).edit(rules=rules)])


def build_model(project, design):
    return design.build(project.setup(design))


def lost(old, new, place=""):
    """The places of the old file's values that the new one lacks. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [each for key in old for each in lost(old[key], new.get(key, ...), f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return lost(dict(enumerate(old)), dict(enumerate(new)), place)
    return [] if old == new else [place]
