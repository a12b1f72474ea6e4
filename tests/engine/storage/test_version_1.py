"""A project that the first release saved must open, whole, in every later one."""

import json

from poblrm import __version__, tuning
from poblrm.record.checks import amendments, recomputed_warnings
from poblrm.simulation.inputs import is_current
from poblrm.storage.project_file import load_project, parse_project, project_text
from poblrm.tuning import steps_of
from support.projects import DATA, lost

PATH = DATA / "version-1.json"


def test_saving_it_again_loses_nothing():
    old = json.loads(PATH.read_text(encoding="utf-8"))
    new = json.loads(project_text(load_project(PATH)))
    assert set(lost(old, new)) <= {"/version"}
    del new["conduct"]["cohorts"][1]["note"]
    assert "/conduct/cohorts/1/note" in lost(old, new)


def test_its_log_verifies_and_its_last_answer_still_holds():
    project = load_project(PATH)
    assert (len(project.conduct.cohorts), len(amendments(project))) == (4, 1)
    assert project.log.entries[-1].event == "recommendation"
    assert recomputed_warnings(project) == []


def test_its_results_and_searches_can_still_be_shown():
    project = load_project(PATH)
    assert [is_current(project, each) for each in project.results.designs] == [True] * 3
    runs = project.calibration.runs
    assert [run.search.method for run in runs] == ["cyclic", "race"]
    assert all(steps_of(project, run) and run.validation for run in runs)


def test_a_new_release_leaves_its_searches_current_and_never_adds_to_them():
    project = load_project(PATH)
    for run in project.calibration.runs:
        design = project.design(run.search.design)
        assert run.version != __version__
        assert tuning.is_current(project, design, run)
        assert not tuning.is_current(project.edit(scenarios=project.scenarios[1:]), design, run)
        assert tuning.begin_run(project, run.search).evaluations == ()


def test_it_is_the_same_project_once_saved_as_version_3():
    project = load_project(PATH)
    saved = project_text(project).encode()
    assert json.loads(saved)["version"] == 3
    assert parse_project(saved) == project
    assert recomputed_warnings(parse_project(saved)) == []
