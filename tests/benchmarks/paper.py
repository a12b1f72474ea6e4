"""Rebuilds the comparisons of Chen and Mozgunov's paper, as the tables of docs/validation.md.

It takes about ten minutes on two cores. Grid20 is exhaustive only with --exhaustive, which takes
most of an hour; otherwise the race stands in for it.
"""

import argparse
import csv
import statistics
import time

import numpy as np

from poblrm.progress import finish
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import load_project
from poblrm.tuning import calibrate, plan_search
from poblrm_resources import EXAMPLES, REFERENCE

PAPER, RANDOMISED = "paper", "paper-randomised"
PRINTED_PCS = {
    (PAPER, "POBLRM"): "47.0",
    (PAPER, "POBLRM-pseudo"): '46.8, "around 44"',
    (PAPER, "POCRM"): '"around 44"',
    (PAPER, "2BLRM"): '"around 44"',
    (RANDOMISED, "POBLRM"): "45.11",
    (RANDOMISED, "POCRM"): "38.16",
}
# The paper does not say which of its two estimates its searches used.
PRINTED_SEARCHES = {("cyclic", "ben2"): "46.8", ("cyclic", "all"): "46.6", ("grid", "all"): "47.0"}


def load(study):
    return load_project(EXAMPLES / f"{study}.json")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(title, *columns):
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def means(result):
    return (f"{100 * mean.value:.1f}" for mean in (result.pcs_arithmetic, result.pcs_geometric))


def designs(trials):
    columns = "Arithmetic", "Geometric", "Selects an overdose", "Treated at an overdose"
    table("Mean PCS of the paper's designs (%)", "Study", "Design", "Paper", *columns)
    found = {}
    for study in (PAPER, RANDOMISED):
        project = load(study)
        for result in finish(simulate(project, [*project.designs, None], trials)).designs:
            found[study, result.design] = result
            selects = statistics.mean(each.selects_overdose for each in result.scenarios)
            treated = result.treated_at_overdose
            overdosing = f"{100 * selects:.1f}", f"{100 * treated.value:.1f}" if treated else ""
            printed = PRINTED_PCS.get((study, result.design), "")
            row(study, result.label, printed, *means(result), *overdosing)
    ranked = sorted(found[PAPER, None].scenarios, key=lambda scenario: scenario.pcs)
    print(f"\nBenchmark: highest in scenario {ranked[-1].name}, lowest in {ranked[0].name}.")
    return found


def randomised_table(found):
    table("The randomised table, 200 cells a design (points)", "Design", "RMS", "Largest", "Where")
    with (REFERENCE / "paper-randomised-selection.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    for name in ("POBLRM", "POCRM"):
        printed = np.array([each[2:12] for each in rows if each[0] == name], float)
        ours = 100 * np.array([each.selection for each in found[RANDOMISED, name].scenarios])
        gaps = np.abs(ours - printed)
        worst = np.unravel_index(gaps.argmax(), gaps.shape)
        where = f"scenario {worst[0] + 1}, {header[2 + worst[1]]}"
        where += f": {ours[worst]:.1f} against {printed[worst]:.1f}"
        row(name, f"{np.sqrt(np.mean(gaps**2)):.2f}", f"{gaps.max():.1f}", where)


def searches(trials, whole_grid):
    columns = "Paper", "Arithmetic", "Geometric", "Designs tried", "Seconds", "Prior"
    table("Calibration, validated on fresh patients (%)", "Study", "Design", "Search", *columns)
    runs = [(*design, "cyclic", "ben2") for design in PRINTED_PCS]
    runs[2:2] = [(PAPER, "POBLRM-pseudo", method, "all") for method in ("cyclic", whole_grid)]
    for study, name, method, scenarios in runs:
        project, began = load(study), time.perf_counter()
        search = plan_search(project, name, method=method, scenarios=scenarios, trials=trials)
        found = finish(calibrate(project, search))
        printed = PRINTED_PCS[study, name]
        if study == PAPER and name.startswith("POBLRM"):
            printed = PRINTED_SEARCHES[method.replace("race", "grid"), scenarios]
        prior = ", ".join(f"{value:g}" for value in found.best.values())
        effort = found.evaluations, f"{time.perf_counter() - began:.0f}"
        validated = means(found.validation.designs[0])
        row(study, name, f"{method}, {scenarios}", printed, *validated, *effort, prior)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10_000, help="for each scenario")
    parser.add_argument("--exhaustive", action="store_true")
    options = parser.parse_args()
    randomised_table(designs(options.trials))
    searches(options.trials, "grid" if options.exhaustive else "race")
