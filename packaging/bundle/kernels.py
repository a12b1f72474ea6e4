"""Compiles the kernels into the installed package, from where the bundle takes them.

A kernel is a numerical function that Numba compiles on first use. The build runs this script before
PyInstaller, so that users need not wait for that. Numba compiles a kernel for the kinds of array
that it is given, so this uses every method as a user would. What it misses still works, after a
wait.
"""

import contextlib
import io
import os
import platform
import shutil
import sys
import tempfile
from pathlib import Path

from poblrm.cli.main import main as poblrm
from poblrm.methods import METHODS
from poblrm.progress import finish
from poblrm.storage import load_project
from poblrm.warm_up import warm_up
from poblrm_resources import EXAMPLES


def main() -> None:
    """Empty the folder of shipped kernels, and fill it by running the commands."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        print("No kernels are shipped for this kind of processor.")
        return
    # Numba reads these when it is imported. The name stands for any processor with AVX2.
    os.environ.update(NUMBA_CPU_NAME="x86-64-v3", NUMBA_CPU_FEATURES="")
    from poblrm.numerics import shipped

    shipped.building = True
    shutil.rmtree(shipped.FOLDER, ignore_errors=True)
    finish(warm_up())
    with tempfile.TemporaryDirectory() as folder:
        run("self-check", "--record", folder)
        for model in METHODS:
            path = Path(folder, f"{model}.json")
            run("new", path, "--model", model)
            use(path)
        for example in sorted(EXAMPLES.glob("*.json")):
            use(Path(shutil.copy(example, folder)))
        underway = Path(folder, "underway.json")
        run("orderings", underway)
        run("calibrate", underway, "--trials", "100")
        run("optimise", underway, "--trials", "100")
    print(f"{len(list(shipped.FOLDER.glob('*.nbc')))} kernels are compiled.")


def use(path: Path) -> None:
    """Run the everyday commands on each design of a project."""
    run("check", path)
    run("benchmark", path, "--trials", "20")
    for design in load_project(path).designs:
        run("recommend", path, "--design", design.name)
        run("pathways", path, "--design", design.name)
        run("simulate", path, "--design", design.name, "--trials", "20")


def run(*arguments: str | Path) -> None:
    """Run a `poblrm` command in this process, silently. If it fails, stop with its output."""
    said = io.StringIO()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
        try:
            status: object = poblrm(list(map(str, arguments)))
        except SystemExit as end:
            status = end.code
    if status:
        sys.exit(f"poblrm {' '.join(map(str, arguments))} failed:\n{said.getvalue()}")


if __name__ == "__main__":
    main()
