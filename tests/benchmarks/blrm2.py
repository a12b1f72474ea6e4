"""How often the 2BLRM's simulation and conduct decide otherwise, for docs/validation.md."""

import numpy as np

from poblrm.decision import Policy
from poblrm.simulation.patients import draw_patients
from poblrm.simulation.trials import meetings
from poblrm.storage.project_file import load_project
from poblrm_resources import EXAMPLES

SAFE_RULES = {
    "hold_after_toxicity": True,
    "one_step": True,
    "cleared": {"patients": 3},
    "eliminate": {"probability": 0.95},
    "select_tried_only": True,
    "overdose": {"limit": 0.4, "probability": 0.5},
    "stop_lowest": {"probability": 0.9},
}
WIDE_PRIOR = {"mu1": 0, "mu2": 1, "sigma1": 5, "sigma2": 5}


def compared(project, design, trials, every=1):
    """Return how many states were judged both ways, and conduct's lead in each that differs."""
    policy = Policy(project, design)
    checked = 0
    leads = []
    patients = draw_patients(project.trial, project.scenarios, 2, range(trials))
    for cohort, meeting in enumerate(meetings(policy, patients)):
        if cohort % every:
            continue
        states = meeting.states
        fit, rows = policy.fit(states), np.arange(len(states.enrolled))
        quick, fine = (
            policy.judge.verdicts(states, fit, rows, 0 * rows, fine=fine) for fine in (False, True)
        )
        differ = rows[(quick.best != fine.best).any(axis=1) | (quick.halted != fine.halted)]
        distances = np.abs(fit.estimates(differ, 0 * differ, fine=True) - project.trial.target)
        either = (quick.best | fine.best)[differ]
        leads += [np.ptp(each[arms]) for each, arms in zip(distances, either, strict=True)]
        checked += len(rows)
    return checked, leads


if __name__ == "__main__":
    paper = load_project(EXAMPLES / "paper.json")
    design, long = paper.design("2BLRM"), paper.edit(trial=paper.trial.edit(cohorts=150))
    wide = design.edit(agents=[agent.edit(prior=WIDE_PRIOR) for agent in design.agents])
    cases = {
        "As it is": (paper, design, 400),
        "With safe rules, `overdose` and `stop_lowest`": (
            paper,
            design.edit(rules=SAFE_RULES),
            100,
        ),
        "With sigmas of 5": (paper, wide, 300),
        "With 450 patients, every fifth cohort": (long, design, 40, 5),
    }
    print("| Design | States | Differ | Share | Largest lead |\n|---|--:|--:|--:|--:|")
    for label, case in cases.items():
        checked, leads = compared(*case)
        figures = f"{len(leads)} | {len(leads) / checked:.3%} | {max(leads, default=0):.4f}"
        print(f"| {label} | {checked:,} | {figures} |", flush=True)
