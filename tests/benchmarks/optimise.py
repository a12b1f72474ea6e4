"""The manual's tables on Optimise: python tests/benchmarks/optimise.py [GRID ...]

Each grid is a new project. The default, 3x3, has the paper's scenarios, and any other its full set.
"""

import sys
import tempfile
import time
from pathlib import Path

from poblrm.cli.main import main
from poblrm.grid.covering import smallest_covering
from poblrm.grid.ordering_sets import all_orderings, standard_orderings
from poblrm.progress import finish
from poblrm.scenario_sets.drawn import random_set
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import load_project
from poblrm.tuning import begin_optimisation, changes_table, optimise_design, verdict_of
from poblrm_resources import EXAMPLES


def new_project(levels):
    """Return the project that `poblrm new` makes, with the paper's scenarios if it is 3x3."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "new.json"
        main(["new", str(path), "--levels", levels])
        project = load_project(path)
    paper = load_project(EXAMPLES / "paper.json")
    return project.edit(scenarios=paper.scenarios) if levels == "3x3" else project


def points(*estimates):
    """Return shares as a cell of the table, such as "43.1 / 28.5"."""
    return " / ".join(f"{100 * each.value:.1f}" for each in estimates)


def compare(levels):
    """Optimise a new project, print its rows beside BOIN, and return it with the result."""
    project = new_project(levels)
    finish(simulate(project, project.designs, 1))
    began = time.process_time()
    validation = finish(optimise_design(project, begin_optimisation(project), workers=1)).validation
    seconds = time.process_time() - began
    for where, each in (
        (validation.own.scenarios, validation.own),
        ("300 random", validation.random),
    ):
        cells = (points(*means[:3]) for means in each.means)
        print(f"| {levels} | {where} |", " | ".join(cells), "|")
        print("  Margins against BOIN:", [round(100 * gap.margin(), 2) for gap in each.gaps[1][:3]])
    print("  Geometric mean PCS on the random ones:", points(*validation.random.geometric_pcs))
    print("  Correct stops:", points(*(each.correct_stops for each in validation.own.means)))
    print(f"  {seconds:.0f} CPU s.", changes_table(project, project.design(), validation.best).rows)
    print(" ", *verdict_of(validation).sentences, flush=True)
    return project, validation.best


def vary(project, best):
    """Print a row for each single change to the optimised design, whose prior is not retuned."""
    grid = project.grid
    drawn = project.edit(scenarios=random_set(project, 300))
    changes = {
        "None": {},
        "Standard orderings, equally weighted": {"orderings": standard_orderings(grid)},
        "Covering orderings, equally weighted": {"orderings": smallest_covering(grid)},
        "All orderings, equally weighted": {"orderings": all_orderings(grid)},
        "Marginal likelihood": {"ordering_selection": "marginal-likelihood"},
        "Average over orderings": {"average_orderings": True},
        "Likeliest in the band": {"choose": "band"},
        "Select among those with 6 patients": {"rules": best.rules.edit(select_min_patients=6)},
    }
    for name, change in changes.items():
        own, other = (
            finish(simulate(each, [best.edit(**change)], trials, 1, 1)).designs[0]
            for each, trials in ((project, 5_000), (drawn, 200))
        )
        pairs = ((own.pcs_geometric, own), (other.pcs_arithmetic, other))
        cells = (points(pcs, d.treated_at_overdose, d.selects_overdose) for pcs, d in pairs)
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    for levels in sys.argv[1:] or ["3x3"]:
        project, best = compare(levels)
        if levels == "3x3":
            vary(project, best)
