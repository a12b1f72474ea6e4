"""How new designs behave: python tests/benchmarks/defaults.py [boin | rules]

"boin" sets the all-orderings design and the paper's POBLRM beside BOIN. "rules" shows what the
three rules on the counts cost the other methods. Each prints a table for the manual, in points.
"""

import sys

import numpy as np

from poblrm.editing.starter import new_design, new_project
from poblrm.progress import finish
from poblrm.scenario_sets import random_set, usual_set
from poblrm.simulation import simulate
from poblrm.storage import load_project
from poblrm_resources import EXAMPLES

RULES_ON_THE_COUNTS = ("step_down", "no_retreat", "select_below_half")


def case(kind, shape, target=0.3, cohorts=15):
    """Return a row's name, and a new project with those scenarios."""
    project = new_project(shape, target, cohorts=cohorts)
    if kind == "The paper's":
        scenarios = load_project(EXAMPLES / "paper.json").scenarios
    else:
        scenarios = random_set(project, 300) if kind == "Random" else usual_set(project)
    name = f"{kind} {len(scenarios)}, {' × '.join(map(str, shape))}"
    if target != 0.3:
        name += f", target {target}"
    if cohorts != 15:
        name += f", {3 * cohorts} patients"
    return name, project.edit(scenarios=scenarios)


def means(project, designs, trials):
    """Return, by design: both means of PCS, patients at an overdose, and overdoses selected."""
    named = [design.edit(name=str(index)) for index, design in enumerate(designs)]
    results = finish(simulate(project, named, trials // len(project.scenarios)))
    keys = ("pcs_arithmetic", "pcs_geometric", "treated_at_overdose", "selects_overdose")
    return 100 * np.array([[getattr(each, key).value for key in keys] for each in results.designs])


def print_row(name, *groups):
    """Print the first group as it is, and the others as differences from it."""
    base, *others = groups
    cells = [" / ".join(f"{each:.1f}" for each in base)]
    for group in others:
        cells.append(" / ".join(f"{each:+z.1f}" for each in group - base).replace("-", "−"))
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def beside_boin():
    shapes = [(3, 3), (2, 4), (2, 5), (4, 3), (4, 4), (5, 3), (2, 2, 2)]
    cases = [case("The paper's", (3, 3)), *(case("Random", shape) for shape in shapes)]
    cases += [case("Random", (3, 3), 0.2), case("Random", (4, 3), 0.25, 12)]
    cases += [case("Full set of", (4, 4)), case("Sample of", (5, 5), cohorts=20)]
    for name, project in cases:
        models = ("boin", "poblrm-all", "poblrm")
        designs = [new_design(model, project.grid, project.trial) for model in models]
        print_row(name, *means(project, designs, 90_000 if project.grid.size < 20 else 15_000))


def cost_of_the_rules():
    for name, project in (case("The paper's", (3, 3)), case("Random", (4, 4))):
        for model in ("poblrm", "pocrm", "blrm2"):
            safe = new_design(model, project.grid, project.trial)
            without = safe.edit(rules=safe.rules.edit(**dict.fromkeys(RULES_ON_THE_COUNTS, False)))
            trials = 30_000 if model == "blrm2" else 90_000
            print_row(f"{safe.short_name} | {name}", *means(project, [without, safe], trials))


if __name__ == "__main__":
    for table in sys.argv[1:] or ["boin", "rules"]:
        {"boin": beside_boin, "rules": cost_of_the_rules}[table]()
