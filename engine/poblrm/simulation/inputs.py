"""What a simulation depends on, and so whether its results still hold."""

import os

from poblrm import limits
from poblrm.errors import InputError, Problem, range_problems
from poblrm.methods import Design
from poblrm.project import DesignResult, Project, designs_on_offer
from poblrm.values import fingerprint


def inputs_fingerprint(project: Project, design: Design | None) -> str:
    """None stands for the benchmark."""
    model = (design, project.setup(design).orderings) if design else None
    return fingerprint(project.grid, project.trial, project.scenarios, model)


def is_current(project: Project, result: DesignResult) -> bool:
    if result.design is None:
        return result.fingerprint == inputs_fingerprint(project, None)
    named = (design for design in designs_on_offer(project) if design.name == result.design)
    return any(result.fingerprint == inputs_fingerprint(project, design) for design in named)


def all_cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return min(len(allowed(0)) if allowed else os.cpu_count() or 1, limits.WORKERS)


def check_run(project: Project, trials: int, seed: int, workers: int) -> None:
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
