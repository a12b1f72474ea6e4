"""How a new BLRM behaves, beside one with the same bound of overdose control at every dose."""

import argparse

import numpy as np

from poblrm.decision import Policy
from poblrm.editing.starter import new_project
from poblrm.scenario_sets.on_target import sample_set
from poblrm.simulation.patients import draw_patients
from poblrm.simulation.trials import run_trials
from poblrm.trial import NOBODY, Scenario


def figures(policy, scenarios, trials):
    """Return the mean PCS, stops, overdoses given and selected (%), and patients."""
    plan = policy.project.trial
    rows = []
    for scenario in scenarios:
        patients = draw_patients(plan, [scenario], policy.project.seed, range(trials))
        ends = run_trials(policy, patients, lambda steps: None)
        gaps = np.array(scenario.toxicity) - plan.target
        is_correct = np.isclose(abs(gaps), abs(gaps).min())
        is_over = gaps > 1e-9
        selects = ends.selected != NOBODY
        shares = [
            np.mean(selects & is_correct[ends.selected]),
            np.mean(~selects),
            ends.patients[:, is_over].sum() / (trials * plan.sample_size),
            np.mean(selects & is_over[ends.selected]),
        ]
        rows.append([*(100 * np.array(shares)), ends.patients.sum() / trials])
    return np.mean(rows, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    trials = parser.parse_args().trials
    print("PCS, stopped, planned patients at an overdose, selects an overdose (%); patients")
    for shape, target in (((3, 3), 0.3), ((4, 3), 0.25)):
        project = new_project(shape, target, model="blrm")
        new = project.design()
        strict = new.edit(grid_order=False, rules=new.rules.edit(overdose_at_lowest=None))
        rises = 0.1 * np.array(project.grid.cells).sum(axis=1)
        sets = {"10 scenarios": sample_set(project, 10)}
        for name, lowest in (("lowest on target", target), ("lowest 0.2 over", target + 0.2)):
            sets[name] = [Scenario(name=name, toxicity=(lowest + rises).clip(0, 1).tolist())]
        for name, scenarios in sets.items():
            for label, design in (("one bound", strict), ("new", new)):
                found = figures(Policy(project, design), scenarios, trials)
                print(f"{shape} {target} {name:17}{label:10}", found.round(1), flush=True)


if __name__ == "__main__":
    main()
