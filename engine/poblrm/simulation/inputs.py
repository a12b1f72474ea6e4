"""What a simulation depends on: checks before a run, and whether stored results still hold.

A stored result has a fingerprint (a short hash) of its inputs, and is current while the project
gives the same one. The program's release, the seed and the number of trials are no part of it.
"""

import os
from typing import NamedTuple

from poblrm import limits
from poblrm.errors import InputError, Problem, range_problems
from poblrm.methods import Design
from poblrm.project import DesignResult, Project, Results, designs_on_offer
from poblrm.values import fingerprint

# Upper bounds on the room that one design's results in one scenario take in a project file.
_BYTES_PER_ARM = 80
_BYTES_PER_SCENARIO = 1_000
_SHARE_OF_FILE_FOR_RESULTS = 0.9
"""Results may take this share of the largest project file. The rest is left for other parts."""


class ChangedInputs(NamedTuple):
    """Which of the inputs that results keep a copy of are now different in the project.

    If none is, results can still be out of date by a design, the orderings or a correct answer.
    """

    grid: bool
    trial: bool
    scenarios: bool
    """Whether the scenarios' names or toxicities differ."""


def inputs_fingerprint(project: Project, design: Design | None) -> str:
    """Return the fingerprint of the grid, the trial, the scenarios, the design and its orderings.

    A design of None stands for the benchmark, the ideal design that others are compared with.
    """
    model = (design, project.setup(design).orderings) if design else None
    return fingerprint(project.grid, project.trial, project.scenarios, model)


def is_current(project: Project, result: DesignResult) -> bool:
    """Return whether the project still has the design, and the inputs, that gave a result."""
    # A result with no design's name is the benchmark's.
    if result.design is None:
        return result.fingerprint == inputs_fingerprint(project, None)
    # The designs "on offer" are the project's own and the standard comparator, BOIN.
    named = (design for design in designs_on_offer(project) if design.name == result.design)
    return any(result.fingerprint == inputs_fingerprint(project, design) for design in named)


def changed_inputs(project: Project, results: Results) -> ChangedInputs:
    """Compare the project with the copy of its inputs that the results hold."""
    simulated = [(scenario.name, scenario.truth) for scenario in results.designs[0].scenarios]
    present = [(scenario.name, tuple(scenario.truth.tolist())) for scenario in project.scenarios]
    return ChangedInputs(
        grid=results.grid != project.grid,
        trial=results.trial != project.trial,
        scenarios=simulated != present,
    )


def all_cores() -> int:
    """Return the number of cores that this process may use, up to the limit on workers."""
    # Only some systems can confine a process to certain cores.
    allowed_cores = getattr(os, "sched_getaffinity", None)
    cores = len(allowed_cores(0)) if allowed_cores else os.cpu_count()
    return min(cores or 1, limits.WORKERS)


def check_run(project: Project, trials: int, seed: int, workers: int) -> None:
    """Raise `InputError` if a setting is out of range, or there are no scenarios."""
    ranges = {
        "trials": (trials, 1, limits.TRIALS),
        "seed": (seed, 0, limits.SEED),
        "workers": (workers, 1, limits.WORKERS),
    }
    problems = list(range_problems(ranges))
    if not project.scenarios:
        problems.append(Problem(("scenarios",), "the project has none to simulate"))
    if problems:
        raise InputError(problems)


def check_room(project: Project, designs: int) -> None:
    """Refuse a run of so many designs if its results could make the project too large to save."""
    bytes_per_scenario = _BYTES_PER_ARM * len(project.arms) + _BYTES_PER_SCENARIO
    bytes_per_design = len(project.scenarios) * bytes_per_scenario
    most = int(_SHARE_OF_FILE_FOR_RESULTS * limits.FILE_BYTES) // max(1, bytes_per_design)
    if designs > most:
        raise InputError(
            f"The results would be too large to save with the project: compare at most {most} "
            "designs at a time, or use fewer scenarios."
        )
