"""Each test starts Python afresh, on a copy of the engine with one small kernel added."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.extending import overload

import poblrm
from poblrm.numerics import compile, shipped
from poblrm.warm_up import is_compiling

PROGRAM = """
import platformdirs, pathlib, sys
platformdirs.user_cache_path = lambda *_, **__: pathlib.Path(sys.argv[1])
from poblrm.methods.pocrm.kernels.outer import outer
print(outer(), sum(outer.stats.cache_hits.values()))
"""
HEAD = "from poblrm.numerics.compile import inline, kernel\n"


@pytest.fixture
def kernels(tmp_path):
    source = Path(poblrm.__file__).parent
    shutil.copytree(source, tmp_path / "poblrm", ignore=shutil.ignore_patterns("__pycache__"))
    folder = tmp_path / "poblrm/methods/pocrm/kernels"
    outer = "from .inner import inner\n@kernel\ndef outer():\n    return inner()\n"
    (folder / "outer.py").write_text(HEAD + outer)
    write_inner(folder, 1)
    return folder


def write_inner(folder, value):
    (folder / "inner.py").write_text(f"{HEAD}@inline\ndef inner():\n    return {value}\n")


def start(tmp_path, first="", **variables):
    """The kernel's answer, and whether it came from the cache."""
    command = [sys.executable, "-B", "-c", first + PROGRAM, str(tmp_path / "cache")]
    env = os.environ | {"PYTHONPATH": str(tmp_path)} | variables
    return subprocess.check_output(command, env=env, cwd=tmp_path, text=True).split()


def test_the_cache_is_used_but_never_when_damaged_or_stale(tmp_path, kernels):
    assert start(tmp_path) == ["1", "0"]
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert start(tmp_path) == ["1", "0"]
    assert start(tmp_path) == ["1", "1"]
    write_inner(kernels, 2)
    assert start(tmp_path) == ["2", "0"]


def test_a_constant_from_outside_the_kernels_is_never_stale(tmp_path, kernels):
    (kernels / "inner.py").write_text(
        f"{HEAD}from poblrm.near import N\n@inline\ndef inner():\n    return N\n"
    )
    (tmp_path / "poblrm/near.py").write_text("from poblrm.far import N\n")
    for value in ("3", "4"):
        (tmp_path / "poblrm/far.py").write_text(f"N = {value}\n")
        assert start(tmp_path) == [value, "0"]


def test_without_a_cache_folder_nothing_is_cached_elsewhere(tmp_path, kernels):
    (tmp_path / "cache").write_text("a file is in the way")
    assert start(tmp_path) == ["1", "0"]
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.skipif(not shipped.suit_this_computer(), reason="this processor lacks AVX2")
def test_shipped_kernels_serve_from_any_folder_but_never_when_unfit(tmp_path, kernels):
    build = "from poblrm.numerics import shipped; shipped.building = True"
    start(tmp_path, build, NUMBA_CPU_NAME=shipped.PROCESSOR, NUMBA_CPU_FEATURES="")
    moved = tmp_path / "Prüfung 1"
    shutil.copytree(tmp_path / "poblrm", moved / "poblrm")
    for place in (tmp_path, moved):
        shutil.rmtree(place / "cache", ignore_errors=True)
        (place / "cache").write_text("a file is in the way")
    assert start(moved) == ["1", "1"]
    assert start(moved, NUMBA_CPU_NAME="generic") == ["1", "0"]
    for file in (moved / "poblrm/compiled").glob("*.nbc"):
        file.write_bytes(file.read_bytes()[:40])
    assert start(moved) == ["1", "0"]
    write_inner(kernels, 2)
    assert start(tmp_path) == ["2", "0"]


@pytest.mark.parametrize("lacking", ["avx2", "fma", "bmi2", "movbe", None])
def test_shipped_kernels_need_every_instruction_that_they_may_use(monkeypatch, lacking):
    features = {name: name != lacking for name in shipped._FEATURES}
    monkeypatch.setattr(shipped.binding, "get_host_cpu_features", lambda: features)
    monkeypatch.setattr(shipped.numba.config, "ENABLE_AVX", True)
    assert shipped.suit_this_computer.__wrapped__() == (lacking is None)


def test_an_edit_to_any_file_that_is_compiled_renews_the_cache(monkeypatch):
    engine, read = Path(poblrm.__file__).parent, Path.read_bytes
    compiled = [
        path for path in engine.rglob("*.py") if re.search(rb"(?m)^@(kernel|inline)", read(path))
    ]
    assert len(compiled) > 10
    monkeypatch.setattr(compile, "_sources", compile._sources.__wrapped__)
    folders = set()
    for edited in (None, *compiled, engine / "numerics/lanes.py", engine / "trial/states.py"):
        monkeypatch.setattr(Path, "read_bytes", lambda p, at=edited: read(p) + b"#" * (p == at))
        folders.add(compile.cache_folder.__wrapped__())
    assert len(folders) == len(compiled) + 3


def test_a_kernel_that_the_hash_does_not_cover_is_not_cached():
    assert compile.kernel(lambda: 1).stats.cache_path is None


def test_compiling_is_seen_while_it_lasts():
    seen = []

    def watched():
        pass

    # Numba calls this while it compiles the caller.
    overload(watched)(lambda: seen.append(is_compiling()) or (lambda: 1))
    assert compile.kernel(lambda: watched())() == 1
    assert set(seen) == {True}
    assert not is_compiling()
