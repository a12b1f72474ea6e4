"""The simulated trials themselves, cohort by cohort."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from poblrm import limits
from poblrm.arrays import Ints
from poblrm.decision import STOPS, Policy
from poblrm.errors import InputError, Problem
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.simulation.inputs import check_run
from poblrm.simulation.patients import draw_patients
from poblrm.simulation.trials import meetings
from poblrm.trial import NOBODY, Scenario


class SimulatedCohort(NamedTuple):
    scenario: str
    trial: int
    cohort: int
    combination: int
    patients: int
    dlts: int
    control_patients: int
    control_dlts: int
    decision: int | None
    """The next combination or, with a stop, the one selected."""
    stop: str | None


def histories(
    project: Project, design: Design, trials: int, seed: int | None = None
) -> Generator[Progress, None, list[SimulatedCohort]]:
    """The first so many trials of each scenario, as `simulate` runs them with that seed."""
    seed = project.seed if seed is None else seed
    check_run(project, trials, seed, 1)
    if trials * len(project.scenarios) * project.trial.cohorts > limits.LISTED_COHORTS:
        cause = f"could make over {limits.LISTED_COHORTS:,} rows: list fewer trials or scenarios"
        raise InputError([Problem(("trials",), cause)])
    policy, found = Policy(project, design), list[SimulatedCohort]()
    for done, scenario in enumerate(project.scenarios):
        yield Progress(done, len(project.scenarios))
        found += _cohorts(policy, scenario, trials, seed)
    return found


def _cohorts(
    policy: Policy, scenario: Scenario, trials: int, seed: int
) -> Iterator[SimulatedCohort]:
    patients = draw_patients(policy.project.trial, [scenario], seed, range(trials))
    blocks: list[Ints] = []
    for cohort, (running, _, _, decisions, _, given) in enumerate(meetings(policy, patients)):
        if given:
            counts = given[:5]
            place = running + 1, np.full_like(running, cohort)
            blocks.append(np.column_stack((*place, *counts, decisions.arms, decisions.stops)))
    rows, arms = np.concatenate(blocks), policy.project.arms
    for trial, cohort, arm, *counts, then, stop in rows[rows[:, 0].argsort(kind="stable")].tolist():
        decision, end = None if then == NOBODY else arms[then], STOPS[stop]
        yield SimulatedCohort._make(
            (scenario.name, trial, cohort, arms[arm], *counts, decision, end and end.value)
        )
