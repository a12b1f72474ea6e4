"""`--scheduler`, on a cluster of processes that these tests start."""

import json
import os
import socket
import subprocess
import sys
from argparse import Namespace
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest

from poblrm import __version__
from poblrm.cli import cluster
from poblrm.cli.checkpoint import Checkpoint
from poblrm.errors import InputError
from support.tuning.calibration import run_command, saved_project
from support.tuning.optimisation import shorten

NODE = Path(__file__).parents[2] / "support" / "tuning" / "cluster_node.py"


@contextmanager
def node(folder, *arguments):
    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, NODE, *arguments], env=environment, **pipes) as process:
        try:
            process.address = process.stdout.readline().strip()
            assert process.address.startswith("tcp://127.0.0.1:")
            yield process
        finally:
            process.kill()


@pytest.fixture
def command(tmp_path, capsys):
    path = saved_project(tmp_path)
    return lambda name, *more, **status: run_command(capsys, name, path, *more, **status)


def test_a_cluster_gives_the_same_results_though_a_worker_is_lost(command, tmp_path, monkeypatch):
    start = partial(node, tmp_path)
    with start("scheduler") as scheduler, start("worker", scheduler.address):
        there = ["--scheduler", scheduler.address]
        race = ["calibrate", "--method", "race", "--overdose-cap", 0.4, "--trials", 330, "--json"]
        with start("doomed", scheduler.address) as doomed:
            assert command(*race, *there) == command(*race)
            assert doomed.wait(10) == 9
        shorten(monkeypatch, generations=1)
        optimise = ["optimise", "--trials", 100, "--json"]
        assert command(*optimise, *there) == command(*optimise)
        for name in ("simulate", "benchmark"):
            arguments = [name, "--trials", 500, "--json"]
            assert command(*arguments, *there, "--workers", 3) == command(*arguments)


def test_a_cluster_that_cannot_do_the_work_is_refused(command, tmp_path, monkeypatch):
    with node(tmp_path, "scheduler") as scheduler:
        there = ["simulate", "--scheduler", scheduler.address]
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "_FIRST_WORKER_SECONDS", 0.1)
            assert "the cluster has no workers" in command(*there, status=2)
        with node(tmp_path, "old", scheduler.address) as old:
            assert f"the worker {old.address} has POBLRM 0.0.1" in command(*there, status=2)
        with node(tmp_path, "edited", scheduler.address) as edited:
            other = f"has POBLRM {__version__} (code "
            assert f"the worker {edited.address} {other}" in command(*there, status=2)
            # As if it had joined after the start.
            monkeypatch.setattr(cluster, "_check_code", lambda client: None)
            assert f"a worker on {socket.gethostname()} {other}" in command(*there, status=2)

            def lose_the_scheduler():
                options = Namespace(scheduler=scheduler.address, workers=None)
                with cluster.computing(options) as (_, executor):
                    scheduler.kill()
                    executor.submit(abs, 1).result(60)

            monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
            with pytest.raises(InputError, match="connection to the scheduler was lost"):
                lose_the_scheduler()


def test_with_no_workers_left_it_gives_up_and_can_be_resumed(command, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_WATCH_SECONDS", 0.05)
    monkeypatch.setattr(cluster, "_MINUTES_WITHOUT_WORKERS", 0.01)
    path, notice = tmp_path / "checkpoint.json", Checkpoint.notice
    search = ["calibrate", "--method", "grid", "--scenarios", "all", "--trials", 100, "--json"]
    with (
        node(tmp_path, "scheduler") as scheduler,
        node(tmp_path, "worker", scheduler.address) as worker,
        monkeypatch.context() as patch,
    ):

        def lose_the_worker(checkpoint, event):
            if getattr(event, "evaluations", ()):
                worker.kill()
            return notice(checkpoint, event)

        patch.setattr(Checkpoint, "notice", lose_the_worker)
        message = command(*search, "--checkpoint", path, "--scheduler", scheduler.address, status=2)
    assert f"no workers for 0.01 minutes. The work so far is in {path}" in message
    assert json.loads(path.read_bytes())["run"]["evaluations"]
    assert command(*search, "--checkpoint", path) == command(*search)


@pytest.mark.parametrize("silent", [False, True])
def test_an_unreachable_scheduler(command, monkeypatch, silent):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if silent:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        message = command("benchmark", "--scheduler", address, status=2)
    assert message.startswith(f"--scheduler {address}: no Dask scheduler could be reached")


def test_dask_is_needed_only_when_asked_for(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert command("simulate", "--trials", 5, "--json")["trials"] == 5
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{held.getsockname()[1]}"
        assert "needs Dask" in command("calibrate", "--scheduler", address, status=2)


@pytest.mark.parametrize("address", ["", "tcp://", "127.0.0.1:99999", "not an address"])
def test_a_malformed_address(command, monkeypatch, address):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "tcp://HOST:PORT" in command("simulate", "--scheduler", address, status=2)
