"""The tables of docs/performance.md. Run it on an idle machine: it takes about ten minutes.

Each line is measured in a process of its own, so that the peak memory is that line's.
"""

import argparse
import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import plain_numpy

from poblrm.editing.starter import new_design
from poblrm.grid.grid import Factor, Grid
from poblrm.grid.ordering import Ordering
from poblrm.progress import finish
from poblrm.project.comparison import design_on_offer
from poblrm.scenario_sets.on_target import sample_set
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import load_project
from poblrm.tuning import calibrate, plan_search
from poblrm_resources import EXAMPLES

PAPER = EXAMPLES / "paper.json"
TARGETS = {"POBLRM": 2, "POBLRM-pseudo": 1.2, "POCRM": 1.2, "2BLRM": 30}
EVERY_RULE = {
    "no_skipping": True,
    "coherent": True,
    "overdose": {"limit": 0.4, "probability": 0.5},
    "eliminate": {"probability": 0.95},
    "stop_lowest": {"probability": 0.9},
    "stop_at_patients": 30,
    "select_tried_only": True,
}
PLAIN_TRIALS = 500
R_SECONDS_PER_TRIAL = 2.2
# The program's own start, which ends as soon as the shown window has handled its first events.
LAUNCH = """
import os
from PySide6.QtWidgets import QApplication
from poblrm_gui.main import main
QApplication.exec = lambda _: (QApplication.processEvents(), os._exit(0))
main([])
"""


def paper(name):
    project = load_project(PAPER)
    return project.edit(designs=[design_on_offer(project, name)])


def with_every_rule(name):
    project = paper(name)
    return project.edit(designs=[project.design().edit(rules=EVERY_RULE)])


def long_trial(name):
    project = paper(name)
    return project.edit(trial=project.trial.edit(cohorts=150))


def large_grid(name):
    """5 x 5, with 60 random orderings."""
    project, levels, orders = paper(name), tuple("12345"), {}
    grid = Grid(factors=[Factor(name=drug, levels=levels) for drug in "AB"])
    rng = np.random.default_rng(1)
    while len(orders) < 60:
        first, second = rng.random((2, 5)).cumsum(axis=1)
        orders[tuple((np.argsort([first[a] + second[b] for a, b in grid.cells]) + 1).tolist())] = 1
    design = new_design(project.design().model, grid, project.trial).edit(name=name).edit(rules={})
    if design.model == "poblrm":
        design = design.edit(estimate=project.design().estimate)
    orderings = [Ordering(name=str(index), order=order) for index, order in enumerate(orders)]
    project = project.edit(grid=grid, orderings=orderings, designs=[design], scenarios=[])
    return project.edit(scenarios=sample_set(project, 20))


def simulation(make, name, trials, repeats):
    project = make(name)
    runs = [finish(simulate(project, project.designs, trials)) for _ in range(repeats)]
    return statistics.median(run.seconds for run in runs), runs[0].designs[0].pcs_arithmetic.value


def plain(name):
    project, began = paper(name), time.perf_counter()
    pcs = plain_numpy.mean_pcs(project, project.design(), PLAIN_TRIALS)
    return (time.perf_counter() - began) * 10_000 / PLAIN_TRIALS, pcs


def calibration(name, method, scenarios):
    project = paper(name)
    finish(simulate(project, [project.design(), None], 2))
    began = time.perf_counter()
    found = finish(calibrate(project, plan_search(project, method=method, scenarios=scenarios)))
    return time.perf_counter() - began, found.validation.designs[0].pcs_geometric.value


def with_memory(function, *arguments):
    found = function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return *found, peak / (1e6 if sys.platform == "darwin" else 1e3)


def alone(function, *arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(with_memory, (function, *arguments))


def command(*arguments, **environment):
    seconds = []
    for _ in range(6):
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, *arguments],
            check=True,
            capture_output=True,
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment,
        )
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds[1:])


def show(label, seconds, target=None, memory=None, note=""):
    aim = f"{target:g} s" + " MISSED" * (seconds > target) if target else ""
    peak = f"{memory:.0f} MB" if memory else ""
    print(f"{label:46}{seconds:9.2f} s{aim:>15}{peak:>9}  {note}", flush=True)


def simulations():
    for name, target in TARGETS.items():
        repeats = 1 if name == "2BLRM" else 3
        seconds, pcs, memory = alone(simulation, paper, name, 10_000, repeats)
        slow, plain_pcs, _ = alone(plain, name)
        note = (
            f"{slow / seconds:.0f} x plain NumPy ({slow:.0f} s, scaled from {PLAIN_TRIALS} trials);"
            f" mean PCS {pcs:.1%} and {plain_pcs:.1%}"
        )
        if name == "POBLRM":
            note += f"; {R_SECONDS_PER_TRIAL * 200_000 / seconds:,.0f} x the authors' R script"
        show(f"{name}, 20 x 10,000 trials", seconds, target, memory, note)
        seconds, _, memory = alone(simulation, with_every_rule, name, 10_000, repeats)
        show("  with every rule on", seconds, 2.5 * target, memory)


def calibrations():
    for name, target in (("POBLRM-pseudo", 10), ("POBLRM", 40)):
        seconds, pcs, memory = alone(calibration, name, "cyclic", "ben2")
        show(f"Cyclic Ben2, {name}", seconds, target, memory, f"validates at {pcs:.1%}")


def race():
    seconds, pcs, memory = alone(calibration, "POBLRM-pseudo", "race", "all")
    show("Race, all scenarios, POBLRM-pseudo", seconds, 300, memory, f"validates at {pcs:.1%}")


def starts():
    with tempfile.TemporaryDirectory() as folder:
        own = {f"XDG_{kind}_HOME": folder for kind in ("CONFIG", "DATA", "STATE")}
        platform = os.environ.get("QT_QPA_PLATFORM", "offscreen")
        show("Launch to a window", command("-c", LAUNCH, QT_QPA_PLATFORM=platform, **own), 2)
    cohorts = Path(__file__).parents[1] / "data" / "gandhi-cohorts.csv"
    show("poblrm recommend", command("-m", "poblrm", "recommend", PAPER, "--cohorts", cohorts), 1.5)


def large():
    # The last number is the 2BLRM's trials, which would otherwise take long.
    sizes = {
        "More trials": (paper, 100_000, 30_000),
        "450 patients": (long_trial, 10_000, 500),
        "5 x 5, 60 orderings": (large_grid, 10_000, 10_000),
    }
    for label, (make, usual, fewer) in sizes.items():
        for name in TARGETS:
            trials = fewer if name == "2BLRM" else usual
            seconds, _, memory = alone(simulation, make, name, trials, 1)
            show(f"{label}, {name}", seconds, None, memory, f"20 x {trials:,} trials")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (simulations, calibrations, race, starts, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    chosen = parser.parse_args().only
    print(f"{'Work':46}{'Time':>11}{'Target':>15}{'Memory':>9}")
    for part in chosen:
        parts[part]()
