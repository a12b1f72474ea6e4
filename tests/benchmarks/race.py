"""How often, and by how much, the race misses the design that an exhaustive search finds.

Both run on the paper's POBLRM-pseudo with the same patients. Where they part, both winners are also
run on fresh patients, since the exhaustive winner is partly just the luckiest.
"""

import argparse
from statistics import fmean

from poblrm.progress import finish
from poblrm.simulation.inputs import all_cores
from poblrm.simulation.pool import Pool
from poblrm.storage.project_file import load_project
from poblrm.tuning.calibration.evaluator import Evaluator
from poblrm.tuning.calibration.plan import plan_search
from poblrm.tuning.calibration.resuming import begin_run
from poblrm.tuning.calibration.run import run_search, validate
from poblrm_resources import EXAMPLES

GRIDS = {
    "first": (0.05, 0.15, 0.25),
    "spacing": (0.01, 0.05),
    "mu1": (-1, 0, 1, 2),
    "sigma1": (1, 5),
    "sigma2": (1, 5),
}


def searched(project, search, pool):
    """Run a search on all the scenarios, and return its winner and the score of every design."""
    run = begin_run(project, search).edit(scenarios=[each.name for each in project.scenarios])
    evaluator = Evaluator(project, run, pool)
    return finish(run_search(evaluator, search)), evaluator.scored


def compare(project, trials, seed, pool):
    """Return the race's shortfall in PCS, on the same and on fresh patients, and its cost."""
    search = plan_search(project, "POBLRM-pseudo", scenarios="all", trials=trials, seed=seed)
    best, scores = searched(project, search.edit(method="grid"), pool)
    winner, raced = searched(project, search.edit(method="race"), pool)
    work = sum(score.trials for score in raced.values()) / (len(scores) * trials)
    if winner == best:
        return 0.0, 0.0, work
    fresh = finish(validate(project, search, {best: "Grid", winner: "Race"}, pool)).designs
    same = scores[best].pcs.value - scores[winner].pcs.value
    return same, fresh[0].pcs_geometric.value - fresh[1].pcs_geometric.value, work


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--trials", type=int, default=3000)
    parser.add_argument("--scenarios", default="2,7,10,19", help="names, separated by commas")
    options = parser.parse_args()
    paper = load_project(EXAMPLES / "paper.json")
    names = options.scenarios.split(",")
    scenarios = [each for each in paper.scenarios if each.name in names]
    project = paper.edit(scenarios=scenarios, calibration={"grids": GRIDS})
    print("seed  points behind  on fresh patients  trials used")
    rows = []
    # Validation takes the next seed.
    for seed in range(0, 2 * options.seeds, 2):
        same, fresh, work = compare(project, options.trials, seed, Pool(all_cores()))
        rows.append((same, fresh, work))
        print(f"{seed:4} {100 * same:14.2f} {100 * fresh:18.2f} {work:12.0%}", flush=True)
    same, fresh, work = zip(*rows, strict=True)
    print(
        f"The race missed in {sum(gap > 0 for gap in same)} of {len(rows)} seeds, by at most "
        f"{100 * max(same):.2f} points of PCS ({100 * max(fresh):.2f} on fresh patients), "
        f"with {fmean(work):.0%} of the trials."
    )


if __name__ == "__main__":
    main()
