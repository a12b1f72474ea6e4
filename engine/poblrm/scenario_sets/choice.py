"""Turns the options of a command or a script into the set of scenarios that they ask for."""

from poblrm import limits
from poblrm.errors import InputError, range_problems
from poblrm.project import Project
from poblrm.scenario_sets.drawn import random_set
from poblrm.scenario_sets.on_target import DEFAULT_GAP, full_set, sample_set
from poblrm.trial import Scenario


def chosen_set(
    project: Project, gap: float | None, sample: int | None, random: int | None, seed: int | None
) -> tuple[Scenario, ...]:
    """Return the full set of scenarios, a sample of it, or random ones.

    The full set has a scenario for each way in which the target can lie on the grid. An option that
    was not given is None.

    Parameters
    ----------
    project
        It gives the grid and the target.
    gap
        The step in toxicity from the target to its neighbours, in the full set or a sample.
    sample
        The number of the full set's scenarios to draw.
    random
        The number of random scenarios to draw instead.
    seed
        The seed for either draw. The default is the project's.

    Raises
    ------
    InputError
        If an option is out of range, or the options do not go together.
    """
    ranges = {
        "sample": (sample, 1, limits.SCENARIOS),
        "random": (random, 1, limits.SCENARIOS),
        "seed": (seed, 0, limits.SEED),
    }
    problems = list(range_problems(ranges))
    if problems:
        raise InputError(problems[:1])
    if random and (gap is not None or sample):
        raise InputError("random scenarios draw their own steps, and take no gap or sample")
    if random:
        return random_set(project, random, seed)
    gap = DEFAULT_GAP if gap is None else gap
    return sample_set(project, sample, gap, seed) if sample else full_set(project, gap)
