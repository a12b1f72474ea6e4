"""Lists the simulated trials themselves, cohort by cohort.

A simulation keeps only sums. To show single trials, they are run again here on the same patients.
"""

from collections.abc import Generator
from operator import attrgetter
from typing import NamedTuple

from poblrm import limits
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
    """One cohort of one simulated trial, and the decision after it. Numbers count from 1."""

    scenario: str
    trial: int
    cohort: int
    combination: int
    """The number of the combination that the cohort was given. The control is 0."""
    patients: int
    dlts: int
    control_patients: int
    control_dlts: int
    decision: int | None
    """The next combination or, with a stop, the one selected. None if nothing is selected."""
    stop: str | None
    """Why the trial ends here, as a value of `Stop`, or None if it goes on."""


def list_trials(
    project: Project, design: Design, trials: int, seed: int | None = None
) -> Generator[Progress, None, list[SimulatedCohort]]:
    """Return the cohorts of the first so many trials of each scenario, in order.

    They are the trials that `simulate` runs with that seed, which by default is the project's.
    """
    seed = project.seed if seed is None else seed
    check_run(project, trials, seed, workers=1)
    if trials * len(project.scenarios) * project.trial.cohorts > limits.LISTED_COHORTS:
        cause = f"could make over {limits.LISTED_COHORTS:,} rows: list fewer trials or scenarios"
        raise InputError([Problem(("trials",), cause)])
    policy = Policy(project, design)
    cohorts: list[SimulatedCohort] = []
    for done, scenario in enumerate(project.scenarios):
        yield Progress(done, len(project.scenarios))
        cohorts += _cohorts_under(scenario, policy, trials, seed)
    return cohorts


def _cohorts_under(
    scenario: Scenario, policy: Policy, trials: int, seed: int
) -> list[SimulatedCohort]:
    """Return the cohorts of one scenario's trials, by trial and then by cohort."""
    patients = draw_patients(policy.project.trial, [scenario], seed, range(trials))
    # The engine works with indices of arms, and the list has their combination numbers.
    number_of_arm = policy.project.arms
    cohorts = []
    for cohort, meeting in enumerate(meetings(policy, patients)):
        given = meeting.given
        if given is None:
            # A meeting is one decision of every running trial. The first comes before any cohort.
            continue
        running = zip(
            meeting.trials.tolist(),
            given.arms.tolist(),
            given.patients.tolist(),
            given.dlts.tolist(),
            given.control_patients.tolist(),
            given.control_dlts.tolist(),
            meeting.decisions.arms.tolist(),
            meeting.decisions.stops.tolist(),
            strict=True,
        )
        for trial, arm, size, dlts, controls, control_dlts, next_arm, stop_code in running:
            # Code 0 gives None, which means that the trial goes on. An arm of NOBODY means none.
            stop = STOPS[stop_code]
            cohorts.append(
                SimulatedCohort(
                    scenario=scenario.name,
                    trial=trial + 1,
                    cohort=cohort,
                    combination=number_of_arm[arm],
                    patients=size,
                    dlts=dlts,
                    control_patients=controls,
                    control_dlts=control_dlts,
                    decision=None if next_arm == NOBODY else number_of_arm[next_arm],
                    stop=stop.value if stop else None,
                )
            )
    # The sort is stable, so each trial's cohorts stay in order.
    return sorted(cohorts, key=attrgetter("trial"))
