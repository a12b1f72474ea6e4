"""Projects that were saved in format version 2 must open, whole, in every later release."""

import json

import pytest

from poblrm import simulation, tuning
from poblrm.conduct import recommend, standing_decision
from poblrm.record import amendments, record_fingerprint, record_warnings
from poblrm.storage.project_file import load_project, parse_project, project_text
from support.projects import DATA, lost

PATH, RANDOMISED = DATA / "version-2.json", DATA / "version-2-randomised.json"


@pytest.mark.parametrize("path", [PATH, RANDOMISED])
def test_saving_it_again_loses_nothing(path):
    project = load_project(path)
    saved = project_text(project)
    assert set(lost(json.loads(path.read_bytes()), json.loads(saved))) <= {"/version"}
    assert parse_project(saved.encode()) == project


@pytest.mark.parametrize(
    ("path", "fingerprint", "meanwhile"),
    [(PATH, "3bb71c6e0d4d7373", 4), (RANDOMISED, "836e7ac71c2850eb", 1)],
)
def test_its_log_verifies_and_its_last_answer_still_holds(path, fingerprint, meanwhile):
    project = load_project(path)
    found = recommend(project)
    assert (record_fingerprint(project), record_warnings(project, found)) == (fingerprint, [])
    logged = [entry.shown for entry in project.log.entries if entry.shown][-1]
    assert (found.combination, logged.combination, found.waits) == (meanwhile, meanwhile, True)


def test_its_patients_and_meetings_are_there():
    project = load_project(PATH)
    assert [len(cohort.listing) for cohort in project.conduct.cohorts] == [3, 4, 3, 2, 3]
    decisions = [entry.decision for entry in project.log.entries if entry.decision]
    assert [each.followed for each in decisions] == [True, True, False, True]
    assert [each.reason for each in amendments(project)] == ["A late DLT was confirmed."]
    assert standing_decision(load_project(RANDOMISED)).stop


@pytest.mark.parametrize(
    ("name", "expected"),
    [("POCRM", 4), ("Highest", 1), ("Averaged", 4), ("Own BOIN", 5), ("BLRM", 4)],
)
def test_its_other_designs_advise_as_they_did(name, expected):
    project = load_project(PATH)
    assert recommend(project, project.design(name)).combination == expected


def test_its_results_and_searches_are_current():
    project = load_project(PATH)
    assert [simulation.is_current(project, each) for each in project.results.designs] == [True] * 5
    assert len(simulation.current_curves(project)) == 2
    (run,), (optimised,) = project.calibration.runs, project.calibration.optimisations
    assert tuning.is_current(project, project.design("POCRM"), run)
    assert tuning.steps_of(project, run)
    assert tuning.is_current(project, project.design("Averaged"), optimised)
    assert tuning.verdict_of(optimised.validation).sentences


def test_a_later_release_keeps_an_optimisation_but_does_not_add_to_it(monkeypatch):
    project = load_project(PATH)
    monkeypatch.setattr("poblrm.tuning.stored_runs.__version__", "0.2.0")
    assert tuning.begin_optimisation(project, "Averaged").rounds
    monkeypatch.setattr("poblrm.tuning.stored_runs.__version__", "9.0.0")
    assert not tuning.begin_optimisation(project, "Averaged").rounds
