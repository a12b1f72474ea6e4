"""How a new design behaves on several grids and targets: python tests/benchmarks/defaults.py"""

from poblrm.editing.starter import new_project
from poblrm.progress import finish
from poblrm.scenario_sets.drawn import random_set
from poblrm.scenario_sets.on_target import usual_set
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import load_project
from poblrm_resources import EXAMPLES

CASES = [((3, 3), 0.3), ((2, 4), 0.3), ((4, 4), 0.3), ((5, 3), 0.3), ((2, 2, 2), 0.3)]
CASES += [((3, 3), 0.25), ((3, 3), 0.2)]
# The rules that most model-based designs are published with.
COMMON = {"no_skipping": True, "coherent": True, "select_tried_only": True}
COMMON |= {"stop_lowest": {"probability": 0.9}}


def row(name, project, trials, random=None):
    safe = project.designs[0]
    designs = [safe, safe.edit(name="Common", rules=COMMON)]
    cells = []
    for found in finish(simulate(project, designs, trials)).designs:
        raised = sum(each.treatment.raised_after_toxicity for each in found.scenarios)
        shares = found.pcs_geometric.value, found.treated_at_overdose.value
        cells.append(
            " / ".join(f"{100 * each:.1f}" for each in (*shares, raised / len(found.scenarios)))
        )
    if random:
        (found,) = finish(simulate(project.edit(scenarios=random), [safe], 300)).designs
        cells.append(
            f"{100 * found.pcs_arithmetic.value:.1f} / {100 * found.treated_at_overdose.value:.1f}"
        )
    print(f"| {name} | {len(project.scenarios)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    paper = load_project(EXAMPLES / "paper.json").scenarios
    row("The paper's", new_project().edit(scenarios=paper), 10_000)
    for shape, target in CASES:
        project = new_project(shape, target)
        project = project.edit(scenarios=usual_set(project))
        row(
            f"{' × '.join(map(str, shape))}, target {target}",
            project,
            2_000,
            random_set(project, 300),
        )
