import json
import subprocess
import sys
from functools import partial

import pytest

from poblrm.progress import finish
from poblrm.simulation.run import simulate
from poblrm.simulation.study import Study
from poblrm.storage.project_file import save_project
from poblrm.tuning.calibration import evaluator
from poblrm.tuning.calibration.task import run_task
from support.tuning.calibration import run_command, saved_project, small_project

# Dies without any cleaning up, as a killed process does, once it has saved five evaluations.
KILLED = """
import os, sys
from poblrm.cli import checkpoint, main
write, checkpoint._SECONDS_APART, checkpoint._PAUSE_FACTOR = checkpoint.write_bytes, 0, 0
def dying(path, data):
    write(path, data)
    if len(checkpoint.json.loads(data)["run"]["evaluations"]) > 4:
        os._exit(9)
checkpoint.write_bytes = dying
main.main(sys.argv[1:])
"""


@pytest.fixture
def path(tmp_path):
    return saved_project(tmp_path)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def command(capsys):
    return partial(run_command, capsys)


def test_a_killed_calibration_resumes_to_the_same_result(command, path, file, monkeypatch):
    arguments = ["calibrate", path, "--trials", "330", "--method", "race", "--scenarios", "pos2"]
    killed = [sys.executable, "-c", KILLED, *arguments, "--workers", "1", "--checkpoint", file]
    assert subprocess.run(killed, timeout=300).returncode == 9
    saved = len(json.loads(file.read_text())["run"]["evaluations"])
    assert 4 < saved < 16
    whole, tasks = command(*arguments, "--json"), []
    monkeypatch.setattr(evaluator, "run_task", lambda t, r: (tasks.append(t), run_task(t, r))[1])
    assert command(*arguments, "--json", "--checkpoint", file) == whole
    assert sum(task.trials.start == 0 for task in tasks) == 16 - saved


@pytest.mark.parametrize("name", ["simulate", "benchmark"])
def test_an_interrupted_simulation_resumes_to_the_same_result(
    command, path, file, monkeypatch, name
):
    arguments = [name, path, "--trials", 200, "--json"]
    whole, run, ran = command(*arguments), Study.run, []

    def interrupted(study, trials, report):
        if trials.start > 100:
            raise KeyboardInterrupt
        return run(study, trials, report)

    monkeypatch.setattr(Study, "batches", lambda _, trials, __: (range(t, t + 1) for t in trials))
    monkeypatch.setattr(Study, "run", interrupted)
    command(*arguments, "--workers", 1, "--checkpoint", file, status=130)
    saved = json.loads(file.read_text())["run"]["trials"]
    assert 90 < saved <= 101
    monkeypatch.undo()
    monkeypatch.setattr(Study, "run", lambda s, t, r: (ran.extend(t), run(s, t, r))[1])
    assert command(*arguments, "--workers", 3, "--checkpoint", file) == whole
    assert sorted(ran) == [0, *range(saved, 200)]


def test_a_finished_simulation_can_be_extended_but_not_cut(command, path, file):
    arguments = ["simulate", path, "--json", "--trials"]
    for trials in (1, 50, 50, 120):
        assert command(*arguments, trials, "--checkpoint", file) == command(*arguments, trials)
    assert "holds 120 trials" in command(*arguments, 119, "--checkpoint", file, status=2)


def test_every_snapshot_of_several_designs_carries_on_to_the_same_results():
    project, kept = small_project(), []
    run = partial(simulate, project, [project.design(), None], 60)
    whole = finish(run(workers=4, keep=kept.append))
    assert (kept[0].trials, kept[-1].trials) == (1, 60)
    for earlier in kept:
        assert finish(run(earlier=earlier)).edit(seconds=whole.seconds) == whole


@pytest.mark.parametrize(("name", "other"), [("simulate", "calibrate"), ("calibrate", "simulate")])
def test_any_other_file_is_refused_and_kept(command, path, file, name, other):
    def refusal(*arguments, name=name, file=file):
        before = file.read_bytes()
        message = command(name, path, "--trials", 20, *arguments, "--checkpoint", file, status=2)
        assert file.read_bytes() == before
        assert message.startswith(str(file))
        return message

    options = ["--trials", 20, "--checkpoint"]
    assert "cannot be saved" in command(name, path, *options, file / "in" / "none", status=2)
    command(name, path, *options, file)
    assert "is not a" in refusal(file=path)
    assert "is not a" in refusal(name=other)
    assert "checkpoint of another" in refusal("--seed", 1)
    assert "checkpoint of another" in refusal("--design", "POBLRM-pseudo")
    project = small_project()
    save_project(project.edit(trial=project.trial.edit(target=0.25)), path)
    assert "checkpoint of another" in refusal()
    file.write_text(file.read_text().replace('"trials":20', '"trials":19', 1))
    assert "damaged" in refusal()
    file.write_text(file.read_text()[:-5])
    assert "is not a" in refusal()
