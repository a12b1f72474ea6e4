"""The set that a command or a script asks for."""

from poblrm import limits
from poblrm.errors import InputError, range_problems
from poblrm.project import Project
from poblrm.scenario_sets.drawn import random_set
from poblrm.scenario_sets.on_target import DEFAULT_GAP, full_set, sample_set
from poblrm.trial import Scenario


def chosen_set(
    project: Project, gap: float | None, sample: int | None, random: int | None, seed: int | None
) -> tuple[Scenario, ...]:
    ranges = {
        "sample": (sample, 1, limits.SCENARIOS),
        "random": (random, 1, limits.SCENARIOS),
        "seed": (seed, 0, limits.SEED),
    }
    if problem := next(range_problems(ranges), None):
        raise InputError([problem])
    if random and (gap is not None or sample):
        raise InputError("random scenarios draw their own steps, and take no gap or sample")
    if random:
        return random_set(project, random, seed)
    gap = DEFAULT_GAP if gap is None else gap
    return sample_set(project, sample, gap, seed) if sample else full_set(project, gap)
