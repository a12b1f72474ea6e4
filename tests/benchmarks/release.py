"""This checkout's speed beside a release's: python tests/benchmarks/release.py FOLDER

FOLDER is a checkout of the release, which runs with the same libraries. The two take turns, so
that a machine's moods touch both. Run it on an idle machine: it takes about ten minutes.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from poblrm.grid.ordering_sets import all_orderings
from poblrm.storage.project_file import load_project
from poblrm_resources import EXAMPLES

HERE = Path(__file__).parents[2]
PAPER = EXAMPLES / "paper.json"
SAFE = {
    "name": "POBLRM",
    "model": "poblrm",
    "skeleton": {"first": 0.15, "spacing": 0.051},
    "prior": {"mu1": 1, "mu2": -1, "sigma1": 1, "sigma2": 0.5},
    "rules": {
        "no_skipping": True,
        "coherent": True,
        "stop_lowest": {"probability": 0.9},
        "select_tried_only": True,
    },
}
# Only what every release offers. The first run loads the kernels.
SIMULATE = """
import sys, time, poblrm
path, design, trials = sys.argv[1:]
project = poblrm.load(path)
poblrm.simulate(project, design=design, trials=2)
began = time.perf_counter()
poblrm.simulate(project, design=design, trials=int(trials))
print(time.perf_counter() - began)
"""


def python(checkout, *arguments):
    folders = os.pathsep.join(str(checkout / part) for part in ("engine", "resources"))
    command, environment = [sys.executable, *map(str, arguments)], {"PYTHONPATH": folders}
    return subprocess.check_output(command, env=os.environ | environment)


def in_turn(repeats, *runs, trials=10_000):
    """The median seconds of each run, which is a checkout, a project and a design."""
    rounds = [
        [float(python(checkout, "-c", SIMULATE, *what, trials)) for checkout, *what in runs]
        for _ in range(repeats)
    ]
    return [statistics.median(each) for each in zip(*rounds, strict=True)]


def paper_with(path, **changes):
    """It stays in format version 1, which every release reads."""
    path.write_text(json.dumps(json.loads(PAPER.read_text()) | changes))
    return path


def row(work, theirs, ours, ratio, unit, *, least=None, most=None):
    met = ratio >= least if least else ratio <= most
    target = f"At least {least:g}" if least else f"At most {most:g}"
    cells = f"{theirs:.2f} s" if theirs else "", f"{ours:.2f} s", f"{ratio:.2f} {unit}", target
    print(f"| {work} |", " | ".join(cells), "|" if met else "MISSED |", flush=True)


def compare(release, folder):
    def faster(work, path, design, repeats, least):
        theirs, ours = in_turn(repeats, (release, path, design), (HERE, path, design))
        row(work, theirs, ours, theirs / ours, "times as fast", least=least)
        return theirs

    print("| Work | Release | Now | Ratio | Target |\n|---|--:|--:|---|---|")
    unit = faster("The paper's POBLRM", PAPER, "POBLRM", 9, 1.5)
    every = [each.model_dump() for each in all_orderings(load_project(PAPER).grid)]
    safe = paper_with(folder / "safe.json", designs=[SAFE], orderings=every)
    faster(f"With rules and all {len(every)} orderings", safe, "POBLRM", 3, 2)
    faster("The paper's 2BLRM", PAPER, "2BLRM", 1, 4)
    boin = paper_with(folder / "boin.json", designs=[{"name": "BOIN", "model": "boin"}])
    poblrm, ours = in_turn(9, (HERE, PAPER, "POBLRM"), (HERE, boin, "BOIN"))
    row("BOIN", None, ours, ours / poblrm, "of the POBLRM's time", most=0.5)
    for levels, most in (("3x3", 40), ("4x4", 200)):
        path = folder / f"{levels}.json"
        python(HERE, "-m", "poblrm", "new", path, "--levels", levels)
        in_turn(1, (HERE, path, "POBLRM"), trials=100)
        began = time.perf_counter()
        python(HERE, "-m", "poblrm", "optimise", path)
        ours = time.perf_counter() - began
        row(f"`poblrm optimise`, a new {levels}", None, ours, ours / unit, "U", most=most)
    trial = json.loads(PAPER.read_text())["trial"] | {"cohorts": 150}
    long = paper_with(folder / "long.json", trial=trial)
    short, ours = in_turn(1, (HERE, PAPER, "2BLRM"), (HERE, long, "2BLRM"), trials=1_000)
    row("The 2BLRM at 450 patients, 1,000 trials", None, ours, ours / short, "times 45's", most=30)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, metavar="FOLDER")
    release = parser.parse_args().release.resolve()
    if not (release / "engine" / "poblrm").is_dir():
        parser.error(f"{release} is not a checkout of POBLRM")
    with tempfile.TemporaryDirectory() as folder:
        compare(release, Path(folder))
